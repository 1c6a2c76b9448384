package io.hyperrect.engine.data.column;

import java.math.BigDecimal;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Values of 64 bits: LONG, or DECIMAL with one scale for the whole column. */
public final class LongColumn extends Column {
  private final long[] values;
  private final int scale;

  private LongColumn(Encoding encoding, int scale, long[] values, boolean @Nullable [] nulls) {
    super(encoding, nulls);
    this.scale = scale;
    this.values = values;
  }

  public static LongColumn of(long[] values, boolean @Nullable [] nulls) {
    return new LongColumn(Encoding.LONG, 0, values, nulls);
  }

  /** The decimals {@code unscaled[i] / 10^scale}. */
  public static LongColumn decimal(int scale, long[] unscaled, boolean @Nullable [] nulls) {
    return new LongColumn(Encoding.DECIMAL, scale, unscaled, nulls);
  }

  /** Other values, with this column's encoding and scale. */
  public LongColumn withValues(long[] newValues, boolean @Nullable [] newNulls) {
    return new LongColumn(encoding(), scale, newValues, newNulls);
  }

  public int scale() {
    return scale;
  }

  public long[] values() {
    return values;
  }

  @Override
  public int size() {
    return values.length;
  }

  @Override
  public @Nullable Object get(int row) {
    if (isNull(row)) {
      return null;
    }
    if (encoding() == Encoding.DECIMAL) {
      return BigDecimal.valueOf(values[row], scale);
    }
    return values[row];
  }

  @Override
  public LongColumn gather(int[] rows, int count) {
    long[] gathered = new long[count];
    for (int i = 0; i < count; i++) {
      gathered[i] = values[rows[i]];
    }
    return new LongColumn(encoding(), scale, gathered, gatherNulls(rows, count));
  }

  @Override
  public LongColumn slice(int from, int to) {
    return new LongColumn(
        encoding(), scale, Arrays.copyOfRange(values, from, to), sliceNulls(from, to));
  }
}
