package io.hyperrect.engine.function.scalar;

import io.hyperrect.engine.data.time.TimeText;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The text of a list and of its elements, as PostgreSQL writes them. */
final class ListText {
  /** Takes a list, and the type's name and the scale of its innermost elements. */
  private static final ScalarFunction TEXTS =
      ScalarFunction.named(
              "$TEXTS", SqlTypeFamily.ARRAY, SqlTypeFamily.CHARACTER, SqlTypeFamily.INTEGER)
          .returns(TextFunctions.TEXTS)
          .body(a -> texts(a.list(0), SqlTypeName.valueOf(a.text(1)), (int) a.integer(2)));

  private static final Pattern NEEDS_QUOTES = Pattern.compile("(?is)|null|.*[{},\"\\\\\\s].*");

  private ListText() {}

  static List<ScalarFunction> all() {
    return List.of(
        TEXTS,
        TextFunctions.text("$LIST_TEXT", SqlTypeFamily.ARRAY)
            .expanding(ListText::onTexts)
            .body(a -> literal(a.list(0))));
  }

  /** The call with the elements of its first argument as texts. */
  static RexNode onTexts(RexBuilder builder, RexCall call) {
    List<RexNode> operands = new ArrayList<>(call.getOperands());
    RelDataType leaf = Elements.leafOf(operands.get(0).getType());
    if (leaf.isStruct() || SqlTypeUtil.isMap(leaf) || SqlTypeUtil.isInterval(leaf)) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, "Not supported: the text of a list of " + leaf);
    } else if (!SqlTypeUtil.inCharFamily(leaf) && !SqlTypeUtil.isNull(leaf)) {
      operands.set(
          0,
          builder.makeCall(
              ofTexts(operands.get(0).getType(), builder.getTypeFactory()),
              TEXTS,
              List.of(
                  operands.get(0),
                  builder.makeLiteral(leaf.getSqlTypeName().name()),
                  builder.makeExactLiteral(BigDecimal.valueOf(Math.max(0, leaf.getScale()))))));
    }
    return call.clone(call.getType(), operands);
  }

  /** The elements of all levels, in their order. */
  static Stream<?> flatten(List<?> list) {
    return list.stream()
        .flatMap(each -> each instanceof List<?> inner ? flatten(inner) : Stream.of(each));
  }

  /** The text of a value as Calcite's rows hold it. */
  static String text(Object value, SqlTypeName type, int scale) {
    if (!(value instanceof Number number)) {
      return value instanceof ByteString bytes
          ? "\\x" + bytes
          : value instanceof Boolean truth ? truth ? "t" : "f" : value.toString();
    }
    return switch (type) {
      case DATE -> TimeText.date(number.longValue());
      case TIME -> TimeText.time(number.longValue() * Timestamps.MILLISECOND, 0);
      case TIMESTAMP -> TimeText.timestamp(number.longValue());
      case TIMESTAMP_TZ, TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
          TimeText.timestamp(number.longValue(), 0, true);
      case DECIMAL ->
          Elements.decimal(number).setScale(scale, RoundingMode.HALF_UP).toPlainString();
      case REAL, FLOAT, DOUBLE -> TextFunctions.spell(number);
      default -> number.toString();
    };
  }

  private static RelDataType ofTexts(RelDataType type, RelDataTypeFactory types) {
    RelDataType element = type.getComponentType();
    return types.createTypeWithNullability(
        element == null
            ? types.createSqlType(SqlTypeName.VARCHAR)
            : types.createArrayType(ofTexts(element, types), -1),
        true);
  }

  private static List<?> texts(List<?> list, SqlTypeName type, int scale) {
    return list.stream()
        .map(
            each ->
                each == null
                    ? null
                    : each instanceof List<?> inner
                        ? texts(inner, type, scale)
                        : text(each, type, scale))
        .toList();
  }

  private static String literal(@Nullable Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(ListText::literal).collect(Collectors.joining(",", "{", "}"));
    } else if (value == null) {
      return "NULL";
    }
    String text = value.toString();
    return NEEDS_QUOTES.matcher(text).matches()
        ? '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"'
        : text;
  }
}
