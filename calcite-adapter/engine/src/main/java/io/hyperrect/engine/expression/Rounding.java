package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Numerics;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/** Rounds numbers to scaled longs, with the digits that {@link BigDecimal} would give. */
final class Rounding {
  /** Below this, a double's error after scaling is far less than {@link #MARGIN}. */
  private static final double LARGEST_SCALED = 0x1p36;

  private static final double MARGIN = 0x1p-12;

  private Rounding() {}

  /** The values times {@code 10^scale}, or null if one does not fit. Not to be written to. */
  static long @Nullable [] atScale(Column column, int scale, RoundingMode mode) {
    int dropped = Numerics.scale(column) - scale;
    if (column instanceof DoubleColumn doubles) {
      return scale > Numerics.LONG_DIGITS ? null : ofDoubles(doubles, scale, mode);
    } else if (dropped <= 0 || dropped > Numerics.LONG_DIGITS) {
      return Numerics.atScale(column, scale);
    }
    long divisor = Numerics.powerOfTen(dropped);
    long[] values = Numerics.unscaled(column);
    long[] result = new long[values.length];
    for (int row = 0; row < result.length; row++) {
      long whole = values[row] / divisor;
      long rest = values[row] - whole * divisor;
      result[row] =
          whole
              + switch (mode) {
                case HALF_UP -> 2 * Math.abs(rest) >= divisor ? Long.signum(rest) : 0;
                case FLOOR -> rest < 0 ? -1 : 0;
                case CEILING -> rest > 0 ? 1 : 0;
                default -> 0;
              };
    }
    return result;
  }

  /**
   * Calcite rounds a double's shortest decimal, so that 1.005 goes up though it is stored as a
   * little less. Only a value that close to a turning point needs that decimal.
   */
  private static long @Nullable [] ofDoubles(DoubleColumn column, int scale, RoundingMode mode) {
    double[] values = column.values();
    double factor = (double) Numerics.powerOfTen(scale);
    double lift = mode == RoundingMode.HALF_UP ? 0.5 : 0;
    long[] result = new long[values.length];
    for (int row = 0; row < result.length; row++) {
      double scaled = column.isNull(row) ? 0.25 : Math.abs(values[row]) * factor + lift;
      long whole = (long) scaled;
      double rest = scaled - (double) whole;
      if (scaled < LARGEST_SCALED && rest > MARGIN && rest < 1 - MARGIN) {
        result[row] = values[row] < 0 ? -whole : whole;
      } else if (scaled < (double) Numerics.powerOfTen(Numerics.LONG_DIGITS)) {
        result[row] =
            BigDecimal.valueOf(values[row]).setScale(scale, mode).unscaledValue().longValue();
      } else {
        return null;
      }
    }
    return result;
  }
}
