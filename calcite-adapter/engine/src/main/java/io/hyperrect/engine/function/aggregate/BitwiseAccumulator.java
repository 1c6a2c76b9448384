package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;

/** BIT_AND, BIT_OR or BIT_XOR of integers. */
final class BitwiseAccumulator extends Accumulator {
  /** Flipping all bits turns AND into OR. */
  private final long flip;

  private long[] bits = {};
  private boolean[] seen = {};

  BitwiseAccumulator(AggregateCall call) {
    super(call);
    flip = is(AggregateKind.BIT_AND) ? -1 : 0;
  }

  @Override
  void add(Contribution rows) {
    boolean exclusive = is(AggregateKind.BIT_XOR);
    long[] values = Numerics.unscaled(rows.values());
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      if (exclusive) {
        bits[groups[row]] ^= values[row] * (exactWeight(rows, row) & 1);
      } else {
        bits[groups[row]] |= values[row] ^ flip;
      }
      seen[groups[row]] = true;
    }
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    boolean exclusive = is(AggregateKind.BIT_XOR);
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      bits[target] = exclusive ? bits[target] ^ bits[source] : bits[target] | bits[source];
      seen[target] |= seen[source];
    }
  }

  @Override
  public Batch state(int groupCount) {
    long[] values = new long[groupCount];
    Arrays.setAll(values, group -> bits[group] ^ flip);
    return stateOf(
        GroupValues.ofWords(values, nulls(seen, groupCount), ColumnBuilder.encodingOf(type())));
  }

  @Override
  void resize(int newCapacity) {
    bits = Arrays.copyOf(bits, newCapacity);
    seen = Arrays.copyOf(seen, newCapacity);
  }
}
