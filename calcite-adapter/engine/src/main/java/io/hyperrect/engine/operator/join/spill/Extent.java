package io.hyperrect.engine.operator.join.spill;

import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.memory.Block;
import java.util.Arrays;
import java.util.List;

/** How much there is of some rows of an atom, and where their integer values lie. */
final class Extent {
  private long rows;
  private long bytes;
  private final long[] min;
  private final long[] max;

  /** The extent of no rows. */
  Extent(int columns) {
    min = new long[columns];
    max = new long[columns];
    Arrays.fill(min, Long.MAX_VALUE);
    Arrays.fill(max, Long.MIN_VALUE);
  }

  /** The extent of blocks. Only the given columns' values are looked at. */
  static Extent of(List<Block> blocks, int columns, Iterable<Integer> keys) {
    Extent extent = new Extent(columns);
    for (Block block : blocks) {
      extent.rows += block.rowCount();
      extent.bytes += block.bytes();
      for (int column : keys) {
        ValueRange range = block.range(column);
        extent.widen(column, range.min(), range.max());
      }
    }
    return extent;
  }

  /** The extent of rows whose values are not known. */
  static Extent of(long rows, long bytes, int columns) {
    Extent extent = new Extent(columns);
    extent.rows = rows;
    extent.bytes = bytes;
    return extent;
  }

  void add(Extent other) {
    rows += other.rows;
    bytes += other.bytes;
    for (int column = 0; column < min.length; column++) {
      widen(column, other.min[column], other.max[column]);
    }
  }

  long rows() {
    return rows;
  }

  long bytes() {
    return bytes;
  }

  long min(int column) {
    return min[column];
  }

  long max(int column) {
    return max[column];
  }

  private void widen(int column, long low, long high) {
    min[column] = Math.min(min[column], low);
    max[column] = Math.max(max[column], high);
  }
}
