package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import java.math.RoundingMode;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.jspecify.annotations.Nullable;

/** Kernels for rounding, and for the functions of a DOUBLE. */
final class MathKernels {
  private static final Map<SqlOperator, DoubleUnaryOperator> FUNCTIONS =
      Map.of(
          SqlStdOperatorTable.EXP, Math::exp,
          SqlStdOperatorTable.LN, Math::log,
          SqlStdOperatorTable.CBRT, Math::cbrt,
          SqlStdOperatorTable.SIN, Math::sin,
          SqlStdOperatorTable.COS, Math::cos,
          SqlStdOperatorTable.TAN, Math::tan,
          SqlStdOperatorTable.ASIN, Math::asin,
          SqlStdOperatorTable.ACOS, Math::acos,
          SqlStdOperatorTable.ATAN, Math::atan,
          SqlStdOperatorTable.RADIANS, Math::toRadians);

  private static final Map<String, RoundingMode> ROUNDINGS =
      Map.of(
          "ROUND", RoundingMode.HALF_UP,
          "TRUNCATE", RoundingMode.DOWN,
          "TRUNC", RoundingMode.DOWN,
          "FLOOR", RoundingMode.FLOOR,
          "CEIL", RoundingMode.CEILING);

  private MathKernels() {}

  /** The kernel of a call on numbers that gives a number, if it has one. */
  static CallKernels.@Nullable Loop of(RexCall call) {
    SqlOperator operator = call.getOperator();
    boolean approximate = SqlTypeUtil.isApproximateNumeric(call.getType());
    DoubleUnaryOperator function = FUNCTIONS.get(operator);
    RoundingMode mode = ROUNDINGS.get(operator.getName());
    if (operator instanceof SqlUserDefinedFunction) {
      return null;
    } else if (function != null && approximate) {
      return operands -> Numerics.map(operands.get(0), function);
    } else if (operator.getName().matches("POWER|POW") && approximate) {
      return operands -> power(operands.get(0), operands.get(1));
    }
    return mode == null ? null : rounding(call, mode);
  }

  private static CallKernels.@Nullable Loop rounding(RexCall call, RoundingMode mode) {
    List<RexNode> operands = call.getOperands();
    RelDataType type = call.getType();
    Integer digits =
        operands.size() == 1
            ? Integer.valueOf(0)
            : operands.get(1) instanceof RexLiteral literal
                ? literal.getValueAs(Integer.class)
                : null;
    if (digits == null
        || digits < 0
        || digits > Numerics.LONG_DIGITS
        || type.getSqlTypeName() != operands.get(0).getType().getSqlTypeName()) {
      return null;
    } else if (SqlTypeUtil.isDecimal(type)) {
      return columns -> {
        long[] values = Rounding.atScale(columns.get(0), digits, mode);
        return values == null ? null : LongColumn.decimal(digits, values, columns.get(0).nulls());
      };
    } else if (SqlTypeUtil.isIntType(type)) {
      return columns -> columns.get(0);
    } else if (mode == RoundingMode.FLOOR || mode == RoundingMode.CEILING) {
      return columns ->
          Numerics.map(columns.get(0), mode == RoundingMode.FLOOR ? Math::floor : Math::ceil);
    }
    return columns -> {
      long[] values = Rounding.atScale(columns.get(0), digits, mode);
      double[] rounded =
          values == null ? null : Numerics.doubles(LongColumn.decimal(digits, values, null));
      return rounded == null
          ? null
          : new DoubleColumn(Encoding.DOUBLE, rounded, columns.get(0).nulls());
    };
  }

  private static @Nullable Column power(Column base, Column exponent) {
    double[] a = Numerics.doubles(base);
    double[] b = Numerics.doubles(exponent);
    if (a == null || b == null) {
      return null;
    }
    double[] result = new double[a.length];
    for (int row = 0; row < result.length; row++) {
      result[row] = Math.pow(a[row], b[row]);
    }
    return Arithmetic.ifFinite(result, Arithmetic.eitherNull(base.nulls(), exponent.nulls()));
  }
}
