package io.hyperrect.internal.rule;

import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.Backports;
import io.hyperrect.internal.rex.KeyTypes;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;

/**
 * Computes an aggregate whose DISTINCT calls all have one argument in two steps that each {@link
 * Aggregation#supports run in the node}: first by the key and that argument, then by the key.
 * Calcite's own rule needs grouping sets, or a second pass over the input, for most such queries.
 *
 * <p>Where the arguments differ, each gets an aggregate of its own, and their rows are merged.
 */
public final class DistinctAggregateRule extends RelOptRule {
  private final boolean mayRepeat;

  /** {@code mayRepeat} lets it compute the input once for each argument. */
  @SuppressWarnings("deprecation") // The rule is internal, and so has no use for a RelRule.Config.
  public DistinctAggregateRule(boolean mayRepeat) {
    super(operand(LogicalAggregate.class, any()));
    this.mayRepeat = mayRepeat;
  }

  @Override
  public void onMatch(RelOptRuleCall ruleCall) {
    Aggregate aggregate = ruleCall.rel(0);
    List<AggregateCall> calls = aggregate.getAggCallList();
    if (aggregate.getGroupType() != Aggregate.Group.SIMPLE) {
      return;
    }
    Set<Integer> arguments = new TreeSet<>();
    for (AggregateCall call : calls) {
      if (!AggregateCalls.rollsUp(call.withDistinct(false), aggregate.getInput().getRowType())
          || call.getArgList().size() > 1
          || (call.isDistinct() && call.hasFilter())) {
        return;
      } else if (call.isDistinct()) {
        arguments.addAll(call.getArgList());
      }
    }
    RelBuilder builder = ruleCall.builder();
    if (arguments.size() == 1) {
      inTwoSteps(aggregate, arguments.iterator().next(), builder);
    } else if (arguments.size() > 1
        && mayRepeat
        && comparesAsCalcite(aggregate)
        && GroupRestriction.isRepeatable(aggregate.getInput())) {
      apart(aggregate, builder);
    } else {
      return;
    }
    ruleCall.transformTo(builder.convert(aggregate.getRowType(), true).build());
  }

  private static void inTwoSteps(Aggregate aggregate, int argument, RelBuilder builder) {
    List<AggregateCall> calls = aggregate.getAggCallList();
    ImmutableBitSet key = aggregate.getGroupSet().set(argument);
    builder.push(partial(aggregate, key));
    List<RelBuilder.AggCall> total = new ArrayList<>();
    int next = key.cardinality();
    for (AggregateCall call : calls) {
      total.add(
          call.isDistinct()
              ? builder.aggregateCall(call.getAggregation(), builder.field(key.indexOf(argument)))
              : total(call, next++, builder));
    }
    int[] groups = aggregate.getGroupSet().asList().stream().mapToInt(key::indexOf).toArray();
    builder.aggregate(builder.groupKey(groups), total);
  }

  /** Each part has every group, with its own calls' results and NULL for the others. */
  private static void apart(Aggregate aggregate, RelBuilder builder) {
    List<AggregateCall> calls = aggregate.getAggCallList();
    int keys = aggregate.getGroupCount();
    Map<Integer, List<AggregateCall>> parts =
        calls.stream()
            .collect(
                Collectors.groupingBy(
                    call -> call.isDistinct() ? call.getArgList().get(0) : -1,
                    TreeMap::new,
                    Collectors.toList()));
    for (List<AggregateCall> own : parts.values()) {
      builder.push(
          LogicalAggregate.create(
              aggregate.getInput(), List.of(), aggregate.getGroupSet(), null, own));
      List<RexNode> row = new ArrayList<>(builder.fields(Util.range(keys)));
      for (AggregateCall call : calls) {
        row.add(
            own.contains(call)
                ? builder.field(keys + own.indexOf(call))
                : builder.getRexBuilder().makeNullLiteral(call.getType()));
      }
      builder.project(row);
    }
    builder.union(true, parts.size());
    builder.aggregate(
        builder.groupKey(ImmutableBitSet.range(keys)),
        Util.skip(builder.fields(), keys).stream().map(builder::max).toList());
  }

  /**
   * Whether the node and Calcite's operator can share an aggregate. They differ on whether 0.0 and
   * -0.0 are one group, and on whether NaN is the greatest value.
   */
  static boolean comparesAsCalcite(Aggregate aggregate) {
    List<RelDataType> types = RelOptUtil.getFieldTypeList(aggregate.getInput().getRowType());
    Stream<RelDataType> extremes =
        aggregate.getAggCallList().stream()
            .filter(
                call -> call.getAggregation().getKind().belongsTo(Set.of(SqlKind.MIN, SqlKind.MAX)))
            .map(AggregateCall::getType);
    return Stream.concat(aggregate.getGroupSet().asList().stream().map(types::get), extremes)
        .allMatch(type -> KeyTypes.isScalarKey(type) && !SqlTypeUtil.isApproximateNumeric(type));
  }

  /** The calls that are neither DISTINCT nor GROUPING, for each value of a wider key. */
  static RelNode partial(Aggregate aggregate, ImmutableBitSet key) {
    RelNode input = aggregate.getInput();
    List<AggregateCall> calls =
        aggregate.getAggCallList().stream()
            .filter(
                call -> !call.isDistinct() && call.getAggregation().getKind() != SqlKind.GROUPING)
            .map(call -> Backports.retype(call, input, false))
            .toList();
    return LogicalAggregate.create(input, List.of(), key, null, calls);
  }

  /** What makes a call's result of the partial ones in a field. */
  static RelBuilder.AggCall total(AggregateCall call, int field, RelBuilder builder) {
    SqlAggFunction function = call.getAggregation();
    return builder.aggregateCall(
        function.getKind() == SqlKind.COUNT ? SqlStdOperatorTable.SUM0 : function,
        builder.field(field));
  }
}
