package io.hyperrect.engine.data.column;

import java.util.List;

/** Bounds on a column's unscaled values, NULLs aside. Without values, {@code min > max}. */
public record ValueRange(long min, long max) {
  /** The range that holds the values of all these columns. */
  public static ValueRange of(List<Column> columns) {
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (Column column : columns) {
      min = Math.min(min, column.range().min());
      max = Math.max(max, column.range().max());
    }
    return new ValueRange(min, max);
  }

  /** Whether it holds at least one integer, and at most so many. */
  public boolean spansAtMost(long count) {
    return min <= max && max - min >= 0 && max - min < count;
  }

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
    boolean[] nulls = column.nulls();
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (int row = 0; row < values.length; row++) {
      // The branch is rarely taken, and is quicker than a minimum that each row has to wait for.
      if ((values[row] < min || values[row] > max) && (nulls == null || !nulls[row])) {
        min = Math.min(min, values[row]);
        max = Math.max(max, values[row]);
      }
    }
    return new ValueRange(min, max);
  }
}
