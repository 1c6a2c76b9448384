package io.hyperrect.engine.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.DoubleColumn;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.Numerics;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.sql.SqlKind;

/** MIN or MAX of a type that is stored as a primitive. NaN is greater than every number. */
final class PrimitiveExtremeAccumulator extends Accumulator {
  /** Flipping all bits reverses the order of longs, which turns MIN into MAX. */
  private final long flip;

  private final Encoding encoding;
  private long[] best = {};
  private boolean[] seen = {};

  PrimitiveExtremeAccumulator(AggregateCall call, Encoding encoding) {
    super(call);
    this.encoding = encoding;
    flip = is(SqlKind.MIN) ? -1 : 0;
  }

  @Override
  void add(Contribution rows) {
    long[] values =
        rows.values() instanceof DoubleColumn doubles
            ? Arrays.stream(doubles.values())
                .mapToLong(value -> Numerics.sortable(Double.doubleToLongBits(value)))
                .toArray()
            : Numerics.unscaled(rows.values());
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      best[groups[row]] = Math.max(best[groups[row]], values[row] ^ flip);
      seen[groups[row]] = true;
    }
  }

  @Override
  Column state(int groupCount) {
    long[] values = new long[groupCount];
    Arrays.setAll(values, group -> seen[group] ? best[group] ^ flip : 0);
    boolean[] nulls = nulls(seen, groupCount);

    if (encoding == Encoding.FLOAT || encoding == Encoding.DOUBLE) {
      double[] doubles = new double[groupCount];
      Arrays.setAll(doubles, group -> Double.longBitsToDouble(Numerics.sortable(values[group])));
      return new DoubleColumn(encoding, doubles, nulls);
    }
    return requireNonNull(Numerics.narrow(values, nulls, encoding));
  }

  @Override
  void resize(int newCapacity) {
    int oldCapacity = best.length;
    best = Arrays.copyOf(best, newCapacity);
    Arrays.fill(best, oldCapacity, newCapacity, Long.MIN_VALUE);
    seen = Arrays.copyOf(seen, newCapacity);
  }
}
