package io.hyperrect.engine.format;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.TextColumn;
import java.util.Objects;
import java.util.function.IntToLongFunction;
import org.apache.datasketches.hll.HllSketch;
import org.apache.datasketches.hll.TgtHllType;

/** Estimates how many different values a column has, by HyperLogLog, to about 1%. */
public final class DistinctValues {
  private static final int INDEX_BITS = 14;

  private DistinctValues() {}

  public static double estimate(Column column) {
    IntToLongFunction bits = bits(column);
    HllSketch sketch = new HllSketch(INDEX_BITS, TgtHllType.HLL_8);
    int values = 0;
    long previous = 0;
    for (int row = 0; row < column.size(); row++) {
      if (!column.isNull(row)) {
        long value = bits.applyAsLong(row);
        // Sorted keys come in runs, and hashing costs far more than this comparison.
        if (values++ == 0 || value != previous) {
          sketch.update(value);
        }
        previous = value;
      }
    }
    return Math.min(values, Math.rint(sketch.getEstimate()));
  }

  private static IntToLongFunction bits(Column column) {
    if (column instanceof IntColumn ints) {
      return row -> ints.values()[row];
    } else if (column instanceof LongColumn longs) {
      return row -> longs.values()[row];
    } else if (column instanceof DoubleColumn doubles) {
      return row -> Double.doubleToLongBits(doubles.values()[row]);
    } else if (column instanceof TextColumn text) {
      return row -> text.dictionary().hash(text.codes()[row]);
    }
    return row -> Objects.hashCode(column.get(row));
  }

  /** The different values in a table of so many rows, of which the column is a sample. */
  public static double extrapolate(Column sample, long rowCount) {
    double distinct = estimate(sample);
    // A sample of different values suggests a key, and one of repeats that all have been seen.
    double share = distinct / sample.size();
    return distinct + share * share * (rowCount - sample.size());
  }
}
