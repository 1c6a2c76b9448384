package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.internal.rex.KeyTypes;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * The aggregates that choose the row whose last argument is least or greatest, and give its first:
 * ARG_MIN, ARG_MAX, and MIN, MAX and ANY_VALUE of objects. Among equal rows the least value wins,
 * so that the answer does not depend on the order in which rows arrive.
 */
final class ChoiceAccumulator extends Accumulator {
  private final GroupValues keys;
  private final @Nullable GroupValues values;
  private final boolean valuesCompare;

  /** 1 to choose the greatest key, -1 for the least, and 0 for the first. */
  private final int sign;

  ChoiceAccumulator(AggregateCall call, List<RelDataType> arguments) {
    super(call);
    keys = new GroupValues(Util.last(arguments));
    values = arguments.size() > 1 ? new GroupValues(arguments.get(0)) : null;
    valuesCompare = KeyTypes.isOrdered(arguments.get(0));
    sign =
        switch (kind()) {
          case MIN, ARG_MIN -> -1;
          case ANY_VALUE -> valuesCompare ? 1 : 0;
          default -> 1;
        };
  }

  @Override
  void add(Contribution rows) {
    keys.readFrom(Util.last(rows.columns().columns()));
    if (values != null) {
      values.readFrom(rows.values());
    }
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      int group = groups[row];
      if (!keys.has(group) || (sign != 0 && wins(row, group))) {
        keys.take(row, group);
        if (values != null) {
          values.take(row, group);
        }
      }
    }
  }

  private boolean beats(int group, int other) {
    int order = Integer.signum(keys.compareGroups(group, other));
    return order == sign
        || (order == 0
            && values != null
            && valuesCompare
            && values.compareGroups(group, other) < 0);
  }

  private boolean wins(int row, int group) {
    int order = Integer.signum(keys.compare(row, group));
    return order == sign
        || (order == 0 && values != null && valuesCompare && values.compare(row, group) < 0);
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      if (keys.has(source) && (!keys.has(target) || (sign != 0 && beats(source, target)))) {
        keys.copy(source, target);
        if (values != null) {
          values.copy(source, target);
        }
      }
    }
  }

  @Override
  public Batch state(int groupCount) {
    return values == null
        ? stateOf(keys.column(groupCount))
        : stateOf(values.column(groupCount), keys.column(groupCount));
  }

  @Override
  void resize(int newCapacity) {
    keys.resize(newCapacity);
    if (values != null) {
      values.resize(newCapacity);
    }
  }
}
