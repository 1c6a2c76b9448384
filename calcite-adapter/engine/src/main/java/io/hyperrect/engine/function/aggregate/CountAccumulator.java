package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.runtime.Counts;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;

/** COUNT. */
final class CountAccumulator extends Accumulator {
  private long[] counts = {};

  CountAccumulator(AggregateCall call) {
    super(call);
  }

  @Override
  void add(Contribution rows) {
    if (counts.length == 1) {
      counts[0] = Counts.add(counts[0], Counts.total(rows.weights(), rows.count()));
      return;
    }
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      counts[groups[row]] = Counts.add(counts[groups[row]], rows.weight(row));
    }
  }

  /** A partial count is the weight of a row. */
  @Override
  void merge(Contribution states) {
    long[] rows = Numerics.unscaled(states.values());
    if (states.weights() != null) {
      long[] counted = rows;
      rows = new long[counted.length];
      Arrays.setAll(rows, row -> Counts.multiply(counted[row], states.weight(row)));
    }
    add(new Contribution(states.groups(), states.columns(), rows));
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      counts[target] = Counts.add(counts[target], counts[source]);
    }
  }

  @Override
  public Batch state(int groupCount) {
    return stateOf(LongColumn.of(Arrays.copyOf(counts, groupCount), null));
  }

  @Override
  public Column finish(Batch state) {
    if (!Numerics.within(Numerics.unscaled(state.column(0)), Counts.TOO_MANY - 1)) {
      throw overflow();
    }
    return state.column(0);
  }

  @Override
  void resize(int newCapacity) {
    counts = Arrays.copyOf(counts, newCapacity);
  }
}
