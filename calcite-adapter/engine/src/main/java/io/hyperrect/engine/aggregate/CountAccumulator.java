package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.LongColumn;
import io.hyperrect.engine.column.Numerics;
import io.hyperrect.engine.runtime.Counts;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;
import org.jspecify.annotations.Nullable;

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
  void addPartials(Column partials, int[] groups, long @Nullable [] weights) {
    long[] rows = Numerics.unscaled(partials).clone();
    for (int i = 0; weights != null && i < rows.length; i++) {
      rows[i] = Counts.multiply(rows[i], weights[i]);
    }
    add(new Contribution(groups, null, rows, rows.length));
  }

  @Override
  Column state(int groupCount) {
    return LongColumn.of(Arrays.copyOf(counts, groupCount), null);
  }

  @Override
  Column finish(Column state) {
    if (!Numerics.within(Numerics.unscaled(state), Counts.TOO_MANY - 1)) {
      throw overflow();
    }
    return state;
  }

  @Override
  void resize(int newCapacity) {
    counts = Arrays.copyOf(counts, newCapacity);
  }
}
