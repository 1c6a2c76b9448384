package io.hyperrect.engine.data.column;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Floating-point values: FLOAT or DOUBLE. */
public final class DoubleColumn extends Column {
  private final double[] values;

  public DoubleColumn(Encoding encoding, double[] values, boolean @Nullable [] nulls) {
    super(encoding, nulls);
    this.values = values;
  }

  public double[] values() {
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
    if (encoding() == Encoding.FLOAT) {
      return (float) values[row];
    }
    return values[row];
  }

  @Override
  public DoubleColumn gather(int[] rows, int count) {
    double[] gathered = new double[count];
    for (int i = 0; i < count; i++) {
      gathered[i] = values[rows[i]];
    }
    return new DoubleColumn(encoding(), gathered, gatherNulls(rows, count));
  }

  @Override
  public DoubleColumn slice(int from, int to) {
    return new DoubleColumn(encoding(), Arrays.copyOfRange(values, from, to), sliceNulls(from, to));
  }
}
