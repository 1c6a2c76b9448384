package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The types that let the elements of two lists meet. */
final class Elements {
  /**
   * Takes a list, the name, precision and scale of the new type, and the old one's name and scale.
   */
  static final ScalarFunction CAST =
      ScalarFunction.named("$CAST_ELEMENTS", SqlTypeFamily.ARRAY, SqlTypeFamily.ANY)
          .repeating()
          .body(a -> cast(a.list(0), a));

  /** The same for TRY_CAST. */
  static final ScalarFunction TRY_CAST =
      ScalarFunction.named("$TRY_CAST_ELEMENTS", SqlTypeFamily.ARRAY, SqlTypeFamily.ANY)
          .repeating()
          .body(Elements::tryCast);

  private Elements() {}

  static BigDecimal decimal(Number exact) {
    return exact instanceof BigDecimal decimal ? decimal : BigDecimal.valueOf(exact.longValue());
  }

  /** The type of the elements of an argument. */
  static RelDataType type(SqlOperatorBinding call, int argument) {
    return requireNonNull(NestedAccess.listType(call, argument).getComponentType());
  }

  /** The type of a list that holds all arguments, or their elements where they are lists. */
  static RelDataType commonList(SqlOperatorBinding call, List<SqlTypeFamily> families) {
    RelDataTypeFactory types = call.getTypeFactory();
    List<RelDataType> parts =
        IntStream.range(0, families.size())
            .filter(i -> !call.isOperandNull(i, false))
            .mapToObj(
                i ->
                    families.get(i) == SqlTypeFamily.ARRAY ? type(call, i) : call.getOperandType(i))
            .toList();
    RelDataType common = parts.isEmpty() ? call.getOperandType(0) : types.leastRestrictive(parts);
    if (common == null || !parts.stream().allMatch(part -> areComparable(part, common))) {
      throw NestedAccess.invalid(call, "No list can hold values of all the types " + parts);
    }
    return types.createArrayType(types.createTypeWithNullability(common, true), -1);
  }

  /**
   * The call with its lists cast to the result's type, and the other arguments to its elements'.
   */
  static RexNode castToResult(RexBuilder builder, RexCall call, List<SqlTypeFamily> families) {
    RelDataType element = requireNonNull(call.getType().getComponentType());
    List<RexNode> operands = new ArrayList<>();
    for (int i = 0; i < families.size(); i++) {
      RexNode operand = call.getOperands().get(i);
      boolean list = families.get(i) == SqlTypeFamily.ARRAY;
      RelDataType own = list ? elementOf(operand) : operand.getType();
      boolean alike =
          RexUtil.isNullLiteral(operand, true)
              || !SqlTypeUtil.isNumeric(own)
              || SqlTypeUtil.equalSansNullability(own, element);
      operands.add(
          alike
              ? operand
              : list
                  ? castList(builder, call.getType(), operand, false)
                  : builder.makeCast(element, operand));
    }
    return call.clone(call.getType(), operands);
  }

  /** A call on a list and a value or a second list, with the value fit to meet the elements. */
  static RexNode comparable(RexBuilder builder, RexCall call) {
    List<RexNode> operands = new ArrayList<>(call.getOperands());
    RelDataType element = elementOf(operands.get(0));
    RexNode value = operands.get(1);
    boolean lists = SqlTypeUtil.isCollection(value.getType()) && !SqlTypeUtil.isCollection(element);
    RelDataType type = lists ? elementOf(value) : value.getType();
    if (RexUtil.isNullLiteral(value, true) || areComparable(type, element)) {
      return call;
    } else if (lists
        || !(SqlTypeUtil.inCharFamily(type)
            || (SqlTypeUtil.isDate(type) && SqlTypeUtil.isTimestamp(element)))) {
      throw new HyperrectException(
          ErrorCode.INVALID_QUERY,
          "Cannot compare a value of type %s with a list of %s".formatted(type, element));
    }
    operands.set(1, builder.makeCast(element, value, true, false));
    return call.clone(call.getType(), operands);
  }

  /** Calcite's own cast fails on a NULL element, and spells some values wrongly. */
  static RexCall castList(RexBuilder builder, RelDataType type, RexNode list, boolean safe) {
    RelDataType element = leafOf(type);
    RelDataType old = leafOf(list.getType());
    return (RexCall)
        builder.makeCall(
            type,
            safe ? TRY_CAST : CAST,
            List.of(
                list,
                builder.makeLiteral(element.getSqlTypeName().name()),
                builder.makeExactLiteral(BigDecimal.valueOf(element.getPrecision())),
                builder.makeExactLiteral(BigDecimal.valueOf(Math.max(0, element.getScale()))),
                builder.makeLiteral(old.getSqlTypeName().name()),
                builder.makeExactLiteral(BigDecimal.valueOf(Math.max(0, old.getScale())))));
  }

  private static @Nullable Object tryCast(Arguments arguments) {
    try {
      return cast(arguments.list(0), arguments);
    } catch (HyperrectException | ArithmeticException | NumberFormatException unfit) {
      return null;
    }
  }

  private static @Nullable Object cast(@Nullable Object value, Arguments type) {
    SqlTypeName name = SqlTypeName.valueOf(type.text(1));
    if (value == null) {
      return null;
    } else if (value instanceof List<?> list) {
      return list.stream().map(each -> cast(each, type)).toList();
    } else if (value instanceof Number number && name == SqlTypeName.BOOLEAN) {
      return number.doubleValue() != 0;
    } else if (SqlTypeName.CHAR_TYPES.contains(name)) {
      String text =
          value instanceof Boolean
              ? value.toString()
              : ListText.text(value, SqlTypeName.valueOf(type.text(4)), (int) type.integer(5));
      int length = type.integer(2) < 0 ? text.length() : (int) type.integer(2);
      return Strings.padEnd(
          Ascii.truncate(text, length, ""), name == SqlTypeName.CHAR ? length : 0, ' ');
    } else if (name == SqlTypeName.DATE) {
      return TimeScanner.date(value.toString());
    } else if (name == SqlTypeName.TIME) {
      return (int) TimeFunctions.exactTime(TimeScanner.time(value.toString()));
    } else if (value instanceof Float real
        && name != SqlTypeName.REAL
        && SqlTypeName.APPROX_TYPES.contains(name)) {
      return real.doubleValue();
    }
    String number = value instanceof Boolean truth ? truth ? "1" : "0" : value.toString().strip();
    if (!SqlTypeName.EXACT_TYPES.contains(name)
        || (value instanceof String && name != SqlTypeName.DECIMAL)) {
      return JsonText.typed(number, name);
    }
    BigDecimal rounded =
        new BigDecimal(number).setScale((int) type.integer(3), RoundingMode.HALF_UP);
    if (rounded.precision() > type.integer(2)) {
      throw new ArithmeticException("Value " + number + " out of range");
    }
    return JsonText.typed(rounded.toPlainString(), name);
  }

  static RexNode asText(RexBuilder builder, RexNode value) {
    RelDataType text = textType(builder.getTypeFactory(), value.getType().isNullable());
    if (SqlTypeUtil.isDecimal(value.getType())) {
      // Calcite leaves out the zero before the point.
      RexNode scale = builder.makeExactLiteral(BigDecimal.valueOf(value.getType().getScale()));
      return builder.makeCall(text, ScalarFunctions.get("$DECIMAL_TEXT"), List.of(value, scale));
    } else if (SqlTypeUtil.isBoolean(value.getType())
        || SqlTypeUtil.isApproximateNumeric(value.getType())) {
      return builder.makeCall(text, ScalarFunctions.get("$SPELL"), List.of(value));
    } else if (value.getType().isStruct()) {
      throw new HyperrectException(ErrorCode.NOT_SUPPORTED, "Not supported: the text of a row");
    } else if (SqlTypeUtil.isArray(value.getType())) {
      return ListText.onTexts(
          builder,
          (RexCall) builder.makeCall(text, ScalarFunctions.get("$LIST_TEXT"), List.of(value)));
    }
    return SqlTypeUtil.inCharFamily(value.getType()) ? value : builder.makeCast(text, value);
  }

  private static RelDataType textType(RelDataTypeFactory types, boolean nullable) {
    return types.createTypeWithNullability(types.createSqlType(SqlTypeName.VARCHAR), nullable);
  }

  private static RelDataType elementOf(RexNode list) {
    return requireNonNullElse(list.getType().getComponentType(), list.getType());
  }

  private static boolean areComparable(RelDataType a, RelDataType b) {
    return SqlTypeUtil.isNull(a)
        || SqlTypeUtil.isNull(b)
        || (SqlTypeUtil.isNumeric(a) && SqlTypeUtil.isNumeric(b))
        || (SqlTypeUtil.inCharFamily(a) && SqlTypeUtil.inCharFamily(b))
        || a.getSqlTypeName() == b.getSqlTypeName();
  }

  /** Whether {@link #castList} serves: among numbers, and between text and the plainer types. */
  static boolean castsList(RelDataType list, RelDataType result) {
    if (!SqlTypeUtil.isArray(list) || !SqlTypeUtil.isArray(result)) {
      return false;
    }
    RelDataType from = requireNonNull(list.getComponentType());
    RelDataType to = requireNonNull(result.getComponentType());
    if (SqlTypeUtil.isArray(from)) {
      return castsList(from, to);
    } else if (SqlTypeUtil.isCharacter(to)) {
      return isPlain(from)
          || (SqlTypeUtil.inCharFamily(from)
              && SqlTypeUtil.comparePrecision(from.getPrecision(), to.getPrecision()) > 0);
    }
    return SqlTypeUtil.inCharFamily(from)
        ? isPlain(to)
        : SqlTypeUtil.isNumeric(from)
            ? SqlTypeUtil.isNumeric(to) || SqlTypeUtil.isBoolean(to)
            : SqlTypeUtil.isBoolean(from) && SqlTypeUtil.isNumeric(to);
  }

  /** The type of the innermost elements, or the type itself if it is no list. */
  static RelDataType leafOf(RelDataType type) {
    RelDataType element = type.getComponentType();
    return element == null ? type : leafOf(element);
  }

  private static boolean isPlain(RelDataType type) {
    return SqlTypeUtil.isNumeric(type)
        || SqlTypeUtil.isBoolean(type)
        || SqlTypeUtil.isDate(type)
        || type.getSqlTypeName() == SqlTypeName.TIME;
  }
}
