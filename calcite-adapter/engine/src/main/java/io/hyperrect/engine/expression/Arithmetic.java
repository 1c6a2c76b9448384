package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import java.math.RoundingMode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Kernels for arithmetic and numeric casts. Each returns null to decline a batch. */
final class Arithmetic {
  /** Two numbers of so many {@link Numerics#bits bits} add up to a long. */
  private static final int SAFE_BITS = 61;

  /** An operator, whether or not Calcite checks it for overflow. */
  enum Operator {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    REMAINDER;

    static @Nullable Operator of(SqlKind kind) {
      return switch (kind) {
        case PLUS, CHECKED_PLUS -> ADD;
        case MINUS, CHECKED_MINUS -> SUBTRACT;
        case TIMES, CHECKED_TIMES -> MULTIPLY;
        case DIVIDE, CHECKED_DIVIDE -> DIVIDE;
        case MOD -> REMAINDER;
        default -> null;
      };
    }
  }

  private Arithmetic() {}

  /** Whether the kernels know a type. REAL is left out: its arithmetic rounds at each step. */
  static boolean knows(RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case TINYINT, SMALLINT, INTEGER, BIGINT, DECIMAL, FLOAT, DOUBLE -> true;
      default -> false;
    };
  }

  static boolean isNegation(RexNode expression) {
    return expression.isA(SqlKind.MINUS_PREFIX) || expression.isA(SqlKind.CHECKED_MINUS_PREFIX);
  }

  static @Nullable Column apply(Operator operator, Column left, Column right, RelDataType type) {
    boolean[] nulls = eitherNull(left.nulls(), right.nulls());
    if (SqlTypeUtil.isApproximateNumeric(type)) {
      double[] a = Numerics.doubles(left);
      double[] b = Numerics.doubles(right);
      return a == null || b == null || operator == Operator.REMAINDER
          ? null
          : ifFinite(approximate(operator, a, b), nulls);
    }
    boolean decimal = type.getSqlTypeName() == SqlTypeName.DECIMAL;
    boolean multiply = operator == Operator.MULTIPLY;
    int scale =
        multiply
            ? Numerics.scale(left) + Numerics.scale(right)
            : Math.max(Numerics.scale(left), Numerics.scale(right));
    long[] a = Numerics.atScale(left, multiply ? Numerics.scale(left) : scale);
    long[] b = Numerics.atScale(right, multiply ? Numerics.scale(right) : scale);
    if (a == null || b == null || (!decimal && scale != 0)) {
      return null;
    }
    long[] result =
        switch (operator) {
          case ADD -> add(a, b);
          case SUBTRACT -> subtract(a, b);
          case MULTIPLY -> multiply(a, b);
          case DIVIDE -> decimal ? null : divide(a, b, nulls, operator);
          case REMAINDER -> divide(a, b, nulls, operator);
        };
    return result == null ? null : exact(result, scale, nulls, type);
  }

  /** Whether {@link #withConstant} may serve. */
  static boolean isLinear(Operator operator, RelDataType type) {
    return SqlTypeUtil.isExactNumeric(type)
        && operator != Operator.DIVIDE
        && operator != Operator.REMAINDER;
  }

  /**
   * Like {@link #apply}, for a constant that is given as one row. Its value and both changes of
   * scale come to one {@code factor * value + term}, and so to one loop.
   */
  static @Nullable Column withConstant(
      Operator operator, Column column, Column constant, boolean constantFirst, RelDataType type) {
    boolean multiply = operator == Operator.MULTIPLY;
    int own = Numerics.scale(column);
    int scale = multiply ? own + Numerics.scale(constant) : Math.max(own, Numerics.scale(constant));
    long[] value = Numerics.atScale(constant, multiply ? Numerics.scale(constant) : scale);
    if (value != null
        && !constant.isNull(0)
        && Numerics.isExact(column)
        && scale - own <= Numerics.LONG_DIGITS
        && (scale == 0 || SqlTypeUtil.isDecimal(type))) {
      long factor = multiply ? value[0] : Numerics.powerOfTen(scale - own);
      long term = multiply ? 0 : value[0];
      boolean subtract = operator == Operator.SUBTRACT;
      long[] result =
          linear(
              Numerics.unscaled(column),
              subtract && constantFirst ? -factor : factor,
              subtract && !constantFirst ? -term : term);
      if (result != null) {
        return exact(result, scale, column.nulls(), type);
      }
    }
    Column repeated = constant.gather(new int[column.size()], column.size());
    return constantFirst
        ? apply(operator, repeated, column, type)
        : apply(operator, column, repeated, type);
  }

  private static @Nullable Column exact(
      long[] values, int scale, boolean @Nullable [] nulls, RelDataType type) {
    return SqlTypeUtil.isDecimal(type)
        ? LongColumn.decimal(scale, values, nulls)
        : Numerics.narrow(values, nulls, ColumnBuilder.encodingOf(type));
  }

  /** With {@code rounds}, a half goes away from zero. Without, no digit may be dropped. */
  static @Nullable Column cast(Column column, RelDataType type, boolean rounds) {
    if (SqlTypeUtil.isApproximateNumeric(type)) {
      double[] values = Numerics.doubles(column);
      return values == null ? null : new DoubleColumn(Encoding.DOUBLE, values, column.nulls());
    }
    boolean decimal = type.getSqlTypeName() == SqlTypeName.DECIMAL;
    int scale = decimal ? type.getScale() : 0;
    // Calcite cuts a DOUBLE that becomes an integer narrower than BIGINT.
    boolean cuts =
        column instanceof DoubleColumn && !decimal && type.getSqlTypeName() != SqlTypeName.BIGINT;
    long[] values =
        rounds && !cuts && scale >= 0
            ? Rounding.atScale(column, scale, RoundingMode.HALF_UP)
            : Numerics.atScale(column, scale);
    if (values == null) {
      return null;
    }
    if (!decimal) {
      return Numerics.narrow(values, column.nulls(), ColumnBuilder.encodingOf(type));
    }
    int digits = type.getPrecision();
    return digits > Numerics.LONG_DIGITS
            || (digits > 0 && Numerics.within(values, Numerics.powerOfTen(digits) - 1))
        ? LongColumn.decimal(type.getScale(), values, column.nulls())
        : null;
  }

  /** With {@code all}, the negation, and otherwise that of the negative values alone: ABS. */
  static @Nullable Column negate(Column column, boolean all, RelDataType type) {
    if (column instanceof DoubleColumn doubles) {
      double[] result = doubles.values().clone();
      for (int row = 0; row < result.length; row++) {
        result[row] = all ? -result[row] : Math.abs(result[row]);
      }
      return new DoubleColumn(Encoding.DOUBLE, result, column.nulls());
    }
    long[] values = Numerics.atScale(column, Numerics.scale(column));
    if (values == null || !Numerics.within(values, Long.MAX_VALUE)) {
      return null;
    }
    long[] result = new long[values.length];
    for (int row = 0; row < result.length; row++) {
      result[row] = all ? -values[row] : Math.abs(values[row]);
    }
    return SqlTypeUtil.isDecimal(type)
        ? LongColumn.decimal(Numerics.scale(column), result, column.nulls())
        : Numerics.narrow(result, column.nulls(), ColumnBuilder.encodingOf(type));
  }

  static boolean @Nullable [] eitherNull(boolean @Nullable [] a, boolean @Nullable [] b) {
    if (a == null || b == null) {
      return a == null ? b : a;
    }
    boolean[] either = new boolean[a.length];
    for (int row = 0; row < either.length; row++) {
      either[row] = a[row] || b[row];
    }
    return either;
  }

  /** The column of some results, unless one that is not NULL is infinite or NaN. */
  static @Nullable Column ifFinite(double[] results, boolean @Nullable [] nulls) {
    for (int row = 0; row < results.length; row++) {
      if (!Double.isFinite(results[row])) {
        if (nulls == null || !nulls[row]) {
          return null;
        }
        results[row] = 0;
      }
    }
    return new DoubleColumn(Encoding.DOUBLE, results, nulls);
  }

  /** A loop for each operator, so that the JVM can vectorise it. */
  private static double[] approximate(Operator operator, double[] a, double[] b) {
    double[] result = new double[a.length];
    if (operator == Operator.MULTIPLY) {
      for (int row = 0; row < result.length; row++) {
        result[row] = a[row] * b[row];
      }
    } else if (operator == Operator.DIVIDE) {
      for (int row = 0; row < result.length; row++) {
        result[row] = a[row] / b[row];
      }
    } else {
      double sign = operator == Operator.ADD ? 1 : -1;
      for (int row = 0; row < result.length; row++) {
        result[row] = a[row] + sign * b[row];
      }
    }
    return result;
  }

  // The exact loops collect the signs of overflow and test them once, so they have no branches.

  private static long @Nullable [] add(long[] a, long[] b) {
    long[] result = new long[a.length];
    long overflow = 0;
    for (int row = 0; row < result.length; row++) {
      long sum = a[row] + b[row];
      overflow |= (a[row] ^ sum) & (b[row] ^ sum);
      result[row] = sum;
    }
    return overflow < 0 ? null : result;
  }

  private static long @Nullable [] subtract(long[] a, long[] b) {
    long[] result = new long[a.length];
    long overflow = 0;
    for (int row = 0; row < result.length; row++) {
      long difference = a[row] - b[row];
      overflow |= (a[row] ^ b[row]) & (a[row] ^ difference);
      result[row] = difference;
    }
    return overflow < 0 ? null : result;
  }

  private static long @Nullable [] multiply(long[] a, long[] b) {
    long[] result = new long[a.length];
    for (int row = 0; row < result.length; row++) {
      result[row] = a[row] * b[row];
    }
    if (Numerics.bits(a) + Numerics.bits(b) <= SAFE_BITS) {
      return result;
    }
    long overflow = 0;
    for (int row = 0; row < result.length; row++) {
      overflow |= Math.multiplyHigh(a[row], b[row]) ^ (result[row] >> 63);
    }
    return overflow != 0 ? null : result;
  }

  /** Null if it comes anywhere near an overflow. */
  private static long @Nullable [] linear(long[] values, long factor, long term) {
    if (Numerics.bits(values) + Numerics.bits(factor) > SAFE_BITS
        || Numerics.bits(term) > SAFE_BITS) {
      return null;
    }
    long[] result = new long[values.length];
    for (int row = 0; row < result.length; row++) {
      result[row] = values[row] * factor + term;
    }
    return result;
  }

  private static long @Nullable [] divide(
      long[] a, long[] b, boolean @Nullable [] nulls, Operator operator) {
    long[] result = new long[a.length];
    for (int row = 0; row < result.length; row++) {
      if (nulls != null && nulls[row]) {
        continue;
      }
      if (b[row] == 0 || a[row] == Long.MIN_VALUE) {
        return null;
      }
      result[row] = operator == Operator.DIVIDE ? a[row] / b[row] : a[row] % b[row];
    }
    return result;
  }
}
