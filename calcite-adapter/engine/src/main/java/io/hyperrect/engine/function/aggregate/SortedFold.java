package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * An aggregate over rows that come group by group, in the order that the function needs, and
 * without those that it ignores. It keeps little more than its results.
 */
public interface SortedFold {
  /** Adds rows of arguments, each as often as its weight says; without weights, once. */
  void add(Batch arguments, int[] groups, long @Nullable [] weights);

  /** The result of each group. */
  Column finish();

  /**
   * The fold for a call whose arguments are the first columns, and which has no filter.
   *
   * @param sizes how many rows each group will get. Only a quantile needs more than its length.
   */
  static SortedFold of(AggregateCall call, List<RelDataType> arguments, long[] sizes) {
    AggregateKind kind = AggregateCalls.kindOf(call);
    return switch (kind) {
      case MEDIAN, QUANTILE_CONT, QUANTILE_DISC ->
          arguments.size() > 1 && SqlTypeUtil.isArray(arguments.get(1))
              ? new QuantileListFold(kind, call.getType(), arguments.get(0), sizes)
              : new QuantileFold(new Quantile(kind, call.getType()), arguments.get(0), sizes);
      case MODE -> new ModeFold(call.getType(), sizes.length);
      case STRING_AGG, ARRAY_AGG, FIRST -> new Listing(kind, call.getType(), sizes.length);
      default -> accumulating(Accumulator.of(call, arguments), sizes.length);
    };
  }

  private static SortedFold accumulating(Accumulator accumulator, int groupCount) {
    accumulator.reserve(groupCount);
    return new SortedFold() {
      @Override
      public void add(Batch arguments, int[] groups, long @Nullable [] weights) {
        accumulator.addRows(arguments, groups, weights);
      }

      @Override
      public Column finish() {
        return accumulator.finish(accumulator.state(groupCount));
      }
    };
  }
}
