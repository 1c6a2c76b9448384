package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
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
  static final ScalarFunction CAST_NUMBERS =
      ScalarFunction.named(
              "$CAST_NUMBERS",
              SqlTypeFamily.ARRAY,
              SqlTypeFamily.CHARACTER,
              SqlTypeFamily.INTEGER,
              SqlTypeFamily.INTEGER)
          .body(a -> a.list(0).stream().map(each -> cast(each, a)).toList());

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
                  ? castNumbers(builder, call.getType(), operand)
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

  /** Casts a list of numbers. Calcite's own cast fails on a NULL element. */
  static RexCall castNumbers(RexBuilder builder, RelDataType type, RexNode list) {
    RelDataType element = requireNonNull(type.getComponentType());
    return (RexCall)
        builder.makeCall(
            type,
            CAST_NUMBERS,
            List.of(
                list,
                builder.makeLiteral(element.getSqlTypeName().name()),
                builder.makeExactLiteral(BigDecimal.valueOf(element.getPrecision())),
                builder.makeExactLiteral(BigDecimal.valueOf(Math.max(0, element.getScale())))));
  }

  private static @Nullable Object cast(@Nullable Object number, Arguments type) {
    SqlTypeName name = SqlTypeName.valueOf(type.text(1));
    if (number == null || SqlTypeName.APPROX_TYPES.contains(name)) {
      return JsonText.typed(Objects.toString(number, null), name);
    }
    BigDecimal rounded =
        new BigDecimal(number.toString()).setScale((int) type.integer(3), RoundingMode.HALF_UP);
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

  static boolean holdsNumbers(RelDataType type) {
    return SqlTypeUtil.isArray(type)
        && SqlTypeUtil.isNumeric(requireNonNull(type.getComponentType()));
  }
}
