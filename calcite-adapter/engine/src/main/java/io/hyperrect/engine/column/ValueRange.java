package io.hyperrect.engine.column;

/** Bounds on a column's unscaled values, NULLs aside. Without values, {@code min > max}. */
public record ValueRange(long min, long max) {
  static ValueRange of(Column column) {
    if (column instanceof IntColumn ints && ints.nulls() == null && ints.size() > 0) {
      int min = Integer.MAX_VALUE;
      int max = Integer.MIN_VALUE;
      for (int value : ints.values()) {
        min = Math.min(min, value);
        max = Math.max(max, value);
      }
      return new ValueRange(min, max);
    }
    long[] values = Numerics.unscaled(column);
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (int row = 0; row < values.length; row++) {
      if (!column.isNull(row)) {
        min = Math.min(min, values[row]);
        max = Math.max(max, values[row]);
      }
    }
    return new ValueRange(min, max);
  }
}
