package io.hyperrect.engine.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ObjectColumn;
import java.util.Arrays;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** MIN or MAX of strings, decimals and other comparable objects. */
final class ObjectExtremeAccumulator extends Accumulator {
  private final int sign;
  private @Nullable Object[] best = {};

  ObjectExtremeAccumulator(AggregateCall call) {
    super(call);
    sign = is(SqlKind.MIN) ? -1 : 1;
  }

  @Override
  void add(Contribution rows) {
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      @SuppressWarnings("unchecked") // The planner admits only types whose values compare.
      Comparable<Object> value = (Comparable<Object>) requireNonNull(rows.values().get(row));
      Object leader = best[groups[row]];
      if (leader == null || Integer.signum(value.compareTo(leader)) == sign) {
        best[groups[row]] = value;
      }
    }
  }

  @Override
  Column state(int groupCount) {
    return new ObjectColumn(Arrays.copyOf(best, groupCount));
  }

  @Override
  void resize(int newCapacity) {
    best = Arrays.copyOf(best, newCapacity);
  }
}
