package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.rel.Aggregation;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * The second half of a GROUP BY: it merges partial states, whose keys are their first columns.
 *
 * @param types of the aggregation's input columns
 * @param finishes whether it has all states of its groups, and gives their values. Otherwise it
 *     gives one state for each group, so that less is sent.
 * @param distinctStates whether no group is twice in one batch of states, so that a lone batch
 *     needs no merging
 */
public record MergeAggregateOperator(
    Aggregation aggregation, List<RelDataType> types, boolean finishes, boolean distinctStates)
    implements Operator {
  @Override
  public BatchStream open(OperatorContext context) {
    return merge(context.input(0), context);
  }

  /** Merges some states. */
  public BatchStream merge(BatchStream states, OperatorContext context) {
    return new GroupMerger(this, states, context.workspace(), context.environment(), 0);
  }

  @Override
  public String name() {
    return finishes ? "MergeGroups" : "CombineGroups";
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(
        Map.entry("group", ImmutableBitSet.range(aggregation.groupCount())),
        Map.entry("aggregates", aggregation.calls()));
  }

  @Override
  public int outputOf(int column) {
    return column < aggregation.groupCount() ? column : -1;
  }

  @Override
  public boolean isRepeatable() {
    return !finishes || aggregation.calls().stream().allMatch(MergeAggregateOperator::ignoresOrder);
  }

  private static boolean ignoresOrder(AggregateCall call) {
    return switch (call.getAggregation().getKind()) {
      case COUNT, MIN, MAX -> true;
      case SUM, SUM0 -> !SqlTypeUtil.isApproximateNumeric(call.getType());
      default -> false;
    };
  }
}
