package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnBuilder;
import io.hyperrect.engine.column.DoubleColumn;
import io.hyperrect.engine.column.Encoding;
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
  Column state(int groupCount) {
    return new DoubleColumn(
        Encoding.DOUBLE, Arrays.copyOf(sums, groupCount), nulls(seen, groupCount));
  }

  @Override
  Column finish(Column state) {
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
