package io.hyperrect.engine.file;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.DoubleColumn;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.column.LongColumn;
import java.util.Objects;
import java.util.function.IntToLongFunction;

/** Estimates how many different values a column has, by HyperLogLog, to about 1%. */
final class DistinctValues {
  private static final int INDEX_BITS = 14;
  private static final int REGISTERS = 1 << INDEX_BITS;

  private final byte[] ranks = new byte[REGISTERS];

  private DistinctValues() {}

  static double estimate(Column column) {
    IntToLongFunction bits = bits(column);
    DistinctValues sketch = new DistinctValues();
    int values = 0;
    for (int row = 0; row < column.size(); row++) {
      if (!column.isNull(row)) {
        sketch.add(bits.applyAsLong(row));
        values++;
      }
    }
    return Math.min(values, Math.rint(sketch.count()));
  }

  private static IntToLongFunction bits(Column column) {
    if (column instanceof IntColumn ints) {
      return row -> ints.values()[row];
    } else if (column instanceof LongColumn longs) {
      return row -> longs.values()[row];
    } else if (column instanceof DoubleColumn doubles) {
      return row -> Double.doubleToLongBits(doubles.values()[row]);
    }
    return row -> Objects.hashCode(column.get(row));
  }

  private void add(long value) {
    long hash = (value + 1) * 0x9E3779B97F4A7C15L;
    hash = (hash ^ (hash >>> 32)) * 0xD6E8FEB86659FD93L;
    hash = (hash ^ (hash >>> 32)) * 0xD6E8FEB86659FD93L;
    int register = (int) (hash >>> (Long.SIZE - INDEX_BITS));
    ranks[register] =
        (byte) Math.max(ranks[register], Long.numberOfLeadingZeros(hash << INDEX_BITS) + 1);
  }

  private double count() {
    double sum = 0;
    int unused = 0;
    for (byte rank : ranks) {
      sum += Math.scalb(1.0, -rank);
      unused += rank == 0 ? 1 : 0;
    }
    double raw = 0.7213 * REGISTERS * REGISTERS / sum;
    // While registers are unused, their share tells more than the ranks do.
    return raw < 3 * REGISTERS && unused > 0
        ? REGISTERS * Math.log((double) REGISTERS / unused)
        : raw;
  }
}
