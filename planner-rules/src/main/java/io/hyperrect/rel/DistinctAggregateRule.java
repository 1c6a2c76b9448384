package io.hyperrect.rel;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Computes an aggregate whose DISTINCT calls all have one argument in two steps that each {@link
 * Aggregation#supports run in the node}: first by the key and that argument, then by the key.
 * Calcite's own rule needs grouping sets, or a second pass over the input, for most such queries.
 */
public final class DistinctAggregateRule extends RelOptRule {
  @SuppressWarnings("deprecation") // The rule has no options, and so no use for a RelRule.Config.
  public DistinctAggregateRule() {
    super(operand(LogicalAggregate.class, any()));
  }

  @Override
  public void onMatch(RelOptRuleCall ruleCall) {
    Aggregate aggregate = ruleCall.rel(0);
    List<AggregateCall> calls = aggregate.getAggCallList();
    Set<List<Integer>> arguments = new HashSet<>();
    Set<Integer> filters = new HashSet<>();
    for (AggregateCall call : calls) {
      if (!Aggregation.supports(call.withDistinct(false), aggregate.getInput().getRowType())) {
        return;
      } else if (call.isDistinct()) {
        arguments.add(call.getArgList());
        filters.add(call.filterArg);
      }
    }
    if (arguments.size() != 1
        || !filters.equals(Set.of(-1))
        || aggregate.getGroupType() != Aggregate.Group.SIMPLE) {
      return;
    }
    int argument = arguments.iterator().next().get(0);
    ImmutableBitSet key = aggregate.getGroupSet().set(argument);
    RelNode input = aggregate.getInput();
    List<AggregateCall> partial =
        calls.stream()
            .filter(call -> !call.isDistinct())
            .map(
                call ->
                    call.adaptTo(
                        input, call.getArgList(), call.filterArg, aggregate.hasEmptyGroup(), false))
            .toList();
    RelBuilder builder = ruleCall.builder();
    builder.push(LogicalAggregate.create(input, List.of(), key, null, partial));
    List<RelBuilder.AggCall> total = new ArrayList<>();
    int next = key.cardinality();
    for (AggregateCall call : calls) {
      SqlAggFunction function = call.getAggregation();
      boolean addsCounts = !call.isDistinct() && function.getKind() == SqlKind.COUNT;
      total.add(
          builder.aggregateCall(
              addsCounts ? SqlStdOperatorTable.SUM0 : function,
              builder.field(call.isDistinct() ? key.indexOf(argument) : next++)));
    }
    int[] groups = aggregate.getGroupSet().asList().stream().mapToInt(key::indexOf).toArray();
    builder.aggregate(builder.groupKey(groups), total);
    ruleCall.transformTo(builder.convert(aggregate.getRowType(), true).build());
  }
}
