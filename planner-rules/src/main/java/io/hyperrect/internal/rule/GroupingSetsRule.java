package io.hyperrect.internal.rule;

import io.hyperrect.internal.rex.AggregateCalls;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Computes ROLLUP, CUBE and GROUPING SETS from the groups of all their keys together. Only a row
 * for each of those is then repeated for the sets, and a join can make them itself.
 */
public final class GroupingSetsRule extends RelOptRule {
  @SuppressWarnings("deprecation") // The rule has no options, and so no use for a RelRule.Config.
  public GroupingSetsRule() {
    super(operand(LogicalAggregate.class, any()));
  }

  @Override
  public void onMatch(RelOptRuleCall ruleCall) {
    Aggregate aggregate = ruleCall.rel(0);
    RelNode input = aggregate.getInput();
    ImmutableBitSet key = aggregate.getGroupSet();
    if (aggregate.getGroupType() == Aggregate.Group.SIMPLE
        || key.isEmpty()
        || input.stripped() instanceof Aggregate
        || !aggregate.getAggCallList().stream()
            .allMatch(
                call ->
                    isGrouping(call)
                        || (!call.isDistinct()
                            && AggregateCalls.rollsUp(call, input.getRowType())))) {
      return;
    }
    RelBuilder builder = ruleCall.builder().push(DistinctAggregateRule.partial(aggregate, key));
    List<RelBuilder.AggCall> totals = new ArrayList<>();
    int next = key.cardinality();
    for (AggregateCall call : aggregate.getAggCallList()) {
      totals.add(
          isGrouping(call)
              ? builder.aggregateCall(
                  call.getAggregation(), builder.fields(positions(call.getArgList(), key)))
              : DistinctAggregateRule.total(call, next++, builder));
    }
    List<ImmutableBitSet> sets =
        aggregate.getGroupSets().stream()
            .map(set -> ImmutableBitSet.of(positions(set.asList(), key)))
            .toList();
    builder.aggregate(builder.groupKey(ImmutableBitSet.range(key.cardinality()), sets), totals);
    ruleCall.transformTo(builder.convert(aggregate.getRowType(), true).build());
  }

  private static boolean isGrouping(AggregateCall call) {
    return call.getAggregation().getKind() == SqlKind.GROUPING && !call.hasFilter();
  }

  private static List<Integer> positions(List<Integer> fields, ImmutableBitSet key) {
    return fields.stream().map(key::indexOf).toList();
  }
}
