package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The functions that make JSON text, spaced as PostgreSQL's for its type {@code json}. */
final class JsonBuilders {
  /** The result can be taken apart, and is not put in quotes within other JSON. */
  private static final SqlReturnTypeInference JSON =
      call ->
          JsonTextType.of(
              call.getTypeFactory().createSqlType(SqlTypeName.ANY), false, call.getTypeFactory());

  /** Takes a value, and the type's name and the scale of it or of its innermost elements. */
  private static final ScalarFunction VALUE =
      ScalarFunction.named(
              "$JSON",
              SqlTypeFamily.ANY,
              SqlTypeFamily.CHARACTER,
              SqlTypeFamily.INTEGER,
              SqlTypeFamily.CHARACTER)
          .body(
              a ->
                  write(a.value(0), SqlTypeName.valueOf(a.text(1)), (int) a.integer(2), a.text(3)));

  private JsonBuilders() {}

  static List<ScalarFunction> all() {
    return List.of(
        VALUE,
        converting("TO_JSON", ","),
        converting("TO_JSONB", ", "),
        converting("ARRAY_TO_JSON", ","),
        converting("$JSON_AGG", ", "),
        ScalarFunction.named("$JSON_OBJECT_AGG", SqlTypeFamily.ARRAY)
            .returns(JSON)
            .nullable()
            .body(
                a ->
                    a.list(0).stream()
                        .map(pair -> member(String.valueOf(pair)))
                        .collect(Collectors.joining(", ", "{ ", " }"))),
        building("JSON_BUILD_ARRAY", 1)
            .body(
                a ->
                    IntStream.range(0, a.count())
                        .mapToObj(i -> String.valueOf(a.orNull(i)))
                        .collect(Collectors.joining(", ", "[", "]"))),
        building("JSON_BUILD_OBJECT", 2).body(JsonBuilders::object));
  }

  private static ScalarFunction converting(String name, String comma) {
    return ScalarFunction.named(name, SqlTypeFamily.ANY)
        .returns(JSON)
        .nullable()
        .macro((builder, call) -> json(builder, call.getOperands().get(0), call.getType(), comma));
  }

  /** Each group of so many arguments ends in a value, and a key comes before that. */
  private static ScalarFunction.Builder building(String name, int group) {
    return ScalarFunction.named(name, SqlTypeFamily.ANY)
        .optional(1)
        .repeating()
        .returns(JSON)
        .takesNull()
        .expanding(
            (builder, call) -> {
              List<RexNode> operands = new ArrayList<>(call.getOperands());
              if (operands.size() % group != 0) {
                throw new HyperrectException(
                    ErrorCode.INVALID_QUERY, name + " takes pairs of a key and a value");
              }
              for (int i = 0; i < operands.size(); i++) {
                operands.set(i, json(builder, operands.get(i), call.getType(), ","));
              }
              return call.clone(call.getType(), operands);
            });
  }

  private static RexNode json(RexBuilder builder, RexNode value, RelDataType result, String comma) {
    RelDataType leaf = Elements.leafOf(value.getType());
    SqlTypeName name = leaf.getSqlTypeName();
    RexNode operand = value;
    if (leaf instanceof JsonTextType
        || (value instanceof RexCall part
            && part.getOperator().getName().matches("JSON_EXTRACT(_PATH)?"))) {
      name = SqlTypeName.ANY;
    } else if (leaf.isStruct()
        || SqlTypeUtil.isMap(leaf)
        || name == SqlTypeName.ANY
        || (SqlTypeUtil.isInterval(leaf) && !leaf.equals(value.getType()))) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED, "Not supported: JSON of a value of type " + value.getType());
    } else if (SqlTypeUtil.isInterval(leaf)) {
      operand = Elements.asText(builder, builder.makeCast(IntervalType.INSTANCE, value));
    } else if (leaf instanceof RelDataTypeFactoryImpl.JavaType && Timestamps.isTimestamp(leaf)) {
      operand = builder.makeCall(leaf, TimeFunctions.FROM_MILLIS.operator(), List.of(value));
    }
    return builder.makeCall(
        result,
        VALUE,
        List.of(
            operand,
            builder.makeLiteral(name.name()),
            builder.makeExactLiteral(BigDecimal.valueOf(Math.max(0, leaf.getScale()))),
            builder.makeLiteral(comma)));
  }

  private static String object(Arguments arguments) {
    StringJoiner members = new StringJoiner(", ", "{", "}");
    for (int i = 0; i < arguments.count(); i += 2) {
      members.add(
          member(String.valueOf(arguments.orNull(i)), String.valueOf(arguments.orNull(i + 1))));
    }
    return members.toString();
  }

  /** Takes a JSON array of a key and a value. */
  private static String member(String pair) {
    List<String> parts =
        requireNonNull(JsonText.elements(pair, parser -> JsonText.raw(parser, pair)));
    return member(parts.get(0), parts.get(1));
  }

  /** Takes both as JSON. */
  private static String member(String key, String value) {
    if (key.equals("null") || key.startsWith("[") || key.startsWith("{")) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "A key of a JSON object cannot be NULL, a list or an object");
    }
    return (key.startsWith("\"") ? key : quote(key)) + " : " + value;
  }

  /** The type ANY stands for JSON text, which a file's column may mix with plain texts. */
  private static String write(@Nullable Object value, SqlTypeName type, int scale, String comma) {
    if (value instanceof List<?> list) {
      return list.stream()
          .map(each -> write(each, type, scale, comma))
          .collect(Collectors.joining(comma, "[", "]"));
    } else if (value == null || value instanceof Boolean) {
      return String.valueOf(value);
    }
    String text = ListText.text(value, type, scale);
    if (type.name().startsWith("TIMESTAMP")) {
      return quote(text.replaceFirst(" ", "T").replace("+00", "+00:00"));
    }
    boolean bare =
        value instanceof Number number
            ? SqlTypeName.NUMERIC_TYPES.contains(type) && Double.isFinite(number.doubleValue())
            : type == SqlTypeName.ANY && JsonFunctions.isValid(text);
    return bare ? text : quote(text);
  }

  private static String quote(String text) {
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
  }
}
