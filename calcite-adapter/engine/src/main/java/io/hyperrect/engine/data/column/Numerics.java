package io.hyperrect.engine.data.column;

import java.math.BigDecimal;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Views of numeric columns as arrays of one primitive. A view that would lose a digit is null, and
 * the caller takes its slower, general path.
 */
public final class Numerics {
  /** The most decimal digits that every long can hold. */
  public static final int LONG_DIGITS = 18;

  private static final long[] POWERS_OF_TEN =
      LongStream.iterate(1, power -> power * 10).limit(LONG_DIGITS + 1).toArray();
  private static final long EXACT_IN_DOUBLE = 1L << 53;

  private Numerics() {}

  public static long powerOfTen(int exponent) {
    return POWERS_OF_TEN[exponent];
  }

  /** Whether the column holds integers or scaled longs. */
  public static boolean isExact(Column column) {
    return column instanceof IntColumn || column instanceof LongColumn;
  }

  public static int scale(Column column) {
    return column instanceof LongColumn longs ? longs.scale() : 0;
  }

  /** The values of an {@link #isExact exact} column at its own scale. Not to be written to. */
  public static long[] unscaled(Column column) {
    if (column instanceof LongColumn longs) {
      return longs.values();
    }
    int[] ints = ((IntColumn) column).values();
    long[] widened = new long[ints.length];
    for (int row = 0; row < ints.length; row++) {
      widened[row] = ints[row];
    }
    return widened;
  }

  /** The values times {@code 10^scale}. Not to be written to. */
  public static long @Nullable [] atScale(Column column, int scale) {
    int shift = scale - scale(column);
    if (!isExact(column) || shift < 0 || shift > LONG_DIGITS) {
      return null;
    }
    long[] values = unscaled(column);
    if (shift == 0) {
      return values;
    }
    long factor = POWERS_OF_TEN[shift];
    if (!within(values, Long.MAX_VALUE / factor)) {
      return null;
    }
    long[] scaled = new long[values.length];
    for (int row = 0; row < values.length; row++) {
      scaled[row] = values[row] * factor;
    }
    return scaled;
  }

  /** The values, each correctly rounded. Not to be written to. */
  public static double @Nullable [] doubles(Column column) {
    if (column instanceof DoubleColumn doubles) {
      return doubles.values();
    }
    int scale = scale(column);
    if (!isExact(column) || scale < 0 || scale > LONG_DIGITS) {
      return boxedDoubles(column);
    }
    long[] values = unscaled(column);
    if (scale > 0 && !within(values, EXACT_IN_DOUBLE)) {
      return boxedDoubles(column);
    }
    double divisor = (double) POWERS_OF_TEN[scale];
    double[] converted = new double[values.length];
    for (int row = 0; row < values.length; row++) {
      converted[row] = values[row] / divisor;
    }
    return converted;
  }

  private static double @Nullable [] boxedDoubles(Column column) {
    double[] values = new double[column.size()];
    for (int row = 0; row < values.length; row++) {
      if (column.get(row) instanceof BigDecimal decimal) {
        values[row] = decimal.doubleValue();
      } else if (!column.isNull(row)) {
        return null;
      }
    }
    return values;
  }

  /** Decimals as scaled longs, if they fit and have one scale. Otherwise the column itself. */
  public static Column pack(ObjectColumn column) {
    long[] unscaled = new long[column.size()];
    int scale = -1;
    for (int row = 0; row < unscaled.length; row++) {
      if (column.get(row) instanceof BigDecimal value
          && value.precision() <= LONG_DIGITS
          && value.scale() >= 0
          && value.scale() <= LONG_DIGITS
          && (scale < 0 || scale == value.scale())) {
        scale = value.scale();
        unscaled[row] = value.scaleByPowerOfTen(scale).longValue();
      } else if (!column.isNull(row)) {
        return column;
      }
    }
    return scale < 0 ? column : LongColumn.decimal(scale, unscaled, column.nulls());
  }

  /** A function of each value as a DOUBLE, if every result is finite. */
  public static @Nullable Column map(Column column, DoubleUnaryOperator function) {
    double[] values = doubles(column);
    if (values == null) {
      return null;
    }
    double[] results = new double[values.length];
    for (int row = 0; row < results.length; row++) {
      results[row] = column.isNull(row) ? 0 : function.applyAsDouble(values[row]);
      if (!Double.isFinite(results[row])) {
        return null;
      }
    }
    return new DoubleColumn(Encoding.DOUBLE, results, column.nulls());
  }

  /** The values in an integer encoding, if all of them fit. */
  public static @Nullable Column narrow(
      long[] values, boolean @Nullable [] nulls, Encoding encoding) {
    if (encoding == Encoding.LONG) {
      return LongColumn.of(values, nulls);
    }
    int unusedBits = Long.SIZE - Byte.SIZE * encoding.width();
    int[] ints = new int[values.length];
    long lost = 0;
    for (int row = 0; row < values.length; row++) {
      ints[row] = (int) values[row];
      lost |= values[row] ^ ((values[row] << unusedBits) >> unusedBits);
    }
    return lost == 0 ? new IntColumn(encoding, ints, nulls) : null;
  }

  /** Whether no value's magnitude exceeds the bound. */
  public static boolean within(long[] values, long bound) {
    for (long value : values) {
      if (value > bound || value < -bound) {
        return false;
      }
    }
    return true;
  }

  /** A {@code b} such that no value's magnitude exceeds {@code 2^b}. The JVM vectorises it. */
  public static int bits(long... values) {
    long changes = 0;
    for (long value : values) {
      changes |= value ^ (value << 1);
    }
    return Long.SIZE - Long.numberOfLeadingZeros(changes >>> 1);
  }

  /** Converts between a double's bits and a long that sorts as the double does, either way. */
  public static long sortable(long bits) {
    return bits ^ ((bits >> 63) >>> 1);
  }
}
