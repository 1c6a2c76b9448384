package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;

/** MIN or MAX of a type that is stored as a primitive. ANY_VALUE is its MAX. */
final class PrimitiveExtremeAccumulator extends Accumulator {
  /** Flipping all bits reverses the order of longs, which turns MIN into MAX. */
  private final long flip;

  private final Encoding encoding;
  private long[] best = {};
  private boolean[] seen = {};

  PrimitiveExtremeAccumulator(AggregateCall call, Encoding encoding) {
    super(call);
    this.encoding = encoding;
    flip = is(AggregateKind.MIN) ? -1 : 0;
  }

  @Override
  void add(Contribution rows) {
    long[] values = GroupValues.words(rows.values());
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      best[groups[row]] = Math.max(best[groups[row]], values[row] ^ flip);
      seen[groups[row]] = true;
    }
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      best[target] = Math.max(best[target], best[source]);
      seen[target] |= seen[source];
    }
  }

  @Override
  public Batch state(int groupCount) {
    long[] values = new long[groupCount];
    Arrays.setAll(values, group -> seen[group] ? best[group] ^ flip : 0);
    return stateOf(GroupValues.ofWords(values, nulls(seen, groupCount), encoding));
  }

  @Override
  void resize(int newCapacity) {
    int oldCapacity = best.length;
    best = Arrays.copyOf(best, newCapacity);
    Arrays.fill(best, oldCapacity, newCapacity, Long.MIN_VALUE);
    seen = Arrays.copyOf(seen, newCapacity);
  }
}
