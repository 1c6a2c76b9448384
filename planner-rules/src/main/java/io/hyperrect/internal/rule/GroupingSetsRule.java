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
 * for each of those is then repeated for the sets, and a join can make them itself. If all DISTINCT
 * calls have one argument, that is a further key of those groups.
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
    ImmutableBitSet distinct =
        ImmutableBitSet.of(
            aggregate.getAggCallList().stream()
                .filter(AggregateCall::isDistinct)
                .flatMap(call -> call.getArgList().stream())
                .toList());
    if (aggregate.getGroupType() == Aggregate.Group.SIMPLE
        || aggregate.getGroupSet().isEmpty()
        || input.stripped() instanceof Aggregate
        || distinct.cardinality() > 1
        || !aggregate.getAggCallList().stream()
            .allMatch(call -> isGrouping(call) || rollsUp(call, input))) {
      return;
    }
    ImmutableBitSet key = aggregate.getGroupSet().union(distinct);
    RelBuilder builder = ruleCall.builder().push(DistinctAggregateRule.partial(aggregate, key));
    List<RelBuilder.AggCall> totals = new ArrayList<>();
    int next = key.cardinality();
    for (AggregateCall call : aggregate.getAggCallList()) {
      totals.add(
          isGrouping(call) || call.isDistinct()
              ? builder
                  .aggregateCall(
                      call.getAggregation(), builder.fields(positions(call.getArgList(), key)))
                  .distinct(call.isDistinct())
              : DistinctAggregateRule.total(call, next++, builder));
    }
    List<ImmutableBitSet> sets =
        aggregate.getGroupSets().stream()
            .map(set -> ImmutableBitSet.of(positions(set.asList(), key)))
            .toList();
    ImmutableBitSet all = ImmutableBitSet.of(positions(aggregate.getGroupSet().asList(), key));
    builder.aggregate(builder.groupKey(all, sets), totals);
    ruleCall.transformTo(builder.convert(aggregate.getRowType(), true).build());
  }

  private static boolean rollsUp(AggregateCall call, RelNode input) {
    return !(call.isDistinct() && call.hasFilter())
        && AggregateCalls.rollsUp(call.withDistinct(false), input.getRowType());
  }

  private static boolean isGrouping(AggregateCall call) {
    return call.getAggregation().getKind() == SqlKind.GROUPING && !call.hasFilter();
  }

  private static List<Integer> positions(List<Integer> fields, ImmutableBitSet key) {
    return fields.stream().map(key::indexOf).toList();
  }
}
