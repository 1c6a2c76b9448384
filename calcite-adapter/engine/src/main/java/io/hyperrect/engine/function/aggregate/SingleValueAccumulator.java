package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;
import org.jspecify.annotations.Nullable;

/** The value of a group's only row. Its state is a value and the number of rows. */
final class SingleValueAccumulator extends Accumulator {
  private final GroupValues values;
  private long[] counts = {};

  SingleValueAccumulator(AggregateCall call) {
    super(call);
    values = new GroupValues(call.getType());
  }

  @Override
  void add(Contribution rows) {
    add(rows, null);
  }

  @Override
  void merge(Contribution states) {
    add(states, Numerics.unscaled(states.columns().column(1)));
  }

  private void add(Contribution rows, long @Nullable [] rowCounts) {
    Column column = rows.values();
    values.readFrom(column);
    for (int row = 0; row < rows.count(); row++) {
      int group = rows.groups()[row];
      long count = Counts.multiply(rowCounts == null ? 1 : rowCounts[row], rows.weight(row));
      counts[group] = Counts.add(counts[group], count);
      if (!column.isNull(row)) {
        values.take(row, group);
      }
    }
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      counts[target] = Counts.add(counts[target], counts[source]);
      if (values.has(source)) {
        values.copy(source, target);
      }
    }
  }

  @Override
  public Batch state(int groupCount) {
    return stateOf(
        values.column(groupCount), LongColumn.of(Arrays.copyOf(counts, groupCount), null));
  }

  @Override
  public Column finish(Batch state) {
    if (!Numerics.within(Numerics.unscaled(state.column(1)), 1)) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "A sub-query that stands for one value gave more than one row");
    }
    return state.column(0);
  }

  @Override
  void resize(int newCapacity) {
    values.resize(newCapacity);
    counts = Arrays.copyOf(counts, newCapacity);
  }
}
