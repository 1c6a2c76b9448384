package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;

/** SUM of floating-point numbers. Its last digits depend on the order in which rows arrive. */
final class DoubleSumAccumulator extends Accumulator {
  private double[] sums = {};
  private boolean[] seen = {};

  DoubleSumAccumulator(AggregateCall call) {
    super(call);
  }

  @Override
  void add(Contribution rows) {
    double[] values = ((DoubleColumn) rows.values()).values();
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      sums[groups[row]] += values[row] * (double) exactWeight(rows, row);
      seen[groups[row]] = true;
    }
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      sums[target] += sums[source];
      seen[target] |= seen[source];
    }
  }

  @Override
  public Batch state(int groupCount) {
    return stateOf(
        new DoubleColumn(
            Encoding.DOUBLE, Arrays.copyOf(sums, groupCount), nulls(seen, groupCount)));
  }

  @Override
  public Column finish(Batch totals) {
    Column state = totals.column(0);
    if (ColumnBuilder.encodingOf(type()) == Encoding.DOUBLE) {
      return state;
    }
    double[] rounded =
        Arrays.stream(((DoubleColumn) state).values()).map(sum -> (float) sum).toArray();
    return new DoubleColumn(Encoding.FLOAT, rounded, state.nulls());
  }

  @Override
  void resize(int newCapacity) {
    sums = Arrays.copyOf(sums, newCapacity);
    seen = Arrays.copyOf(seen, newCapacity);
  }
}
