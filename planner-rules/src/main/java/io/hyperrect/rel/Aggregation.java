package io.hyperrect.rel;

import io.hyperrect.internal.rex.AggregateCalls;
import io.hyperrect.internal.rex.KeyTypes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;

/**
 * A GROUP BY that is computed inside the join.
 *
 * @param groupCount how many of the join's first projects are the group's key
 * @param calls functions whose arguments and filters are positions among the join's projects
 */
public record Aggregation(int groupCount, List<AggregateCall> calls) {
  public Aggregation {
    calls = List.copyOf(calls);
  }

  /** Whether each machine can compute the aggregate for its box, with a state that merges. */
  public static boolean supports(Aggregate aggregate) {
    RelDataType input = aggregate.getInput().getRowType();
    return aggregate.getGroupType() == Aggregate.Group.SIMPLE
        && aggregate.getRowType().getFieldCount() > 0
        && aggregate.getGroupSet().asList().stream()
            .map(field -> input.getFieldList().get(field).getType())
            .allMatch(key -> KeyTypes.isScalarKey(key) || KeyTypes.isCompositeKey(key))
        && aggregate.getAggCallList().stream()
            .allMatch(call -> AggregateCalls.supports(call, input));
  }

  /**
   * The aggregation that does the work of a {@link #supports supported} aggregate.
   *
   * @param fields receives the aggregate's input fields that the result's positions stand for
   */
  public static Aggregation of(Aggregate aggregate, List<Integer> fields) {
    fields.addAll(aggregate.getGroupSet().asList());
    IntUnaryOperator position =
        field -> {
          if (!fields.contains(field)) {
            fields.add(field);
          }
          return fields.indexOf(field);
        };
    List<AggregateCall> calls = new ArrayList<>();
    for (AggregateCall call : aggregate.getAggCallList()) {
      calls.add(AggregateCalls.renumber(call, position));
    }
    return new Aggregation(aggregate.getGroupCount(), calls);
  }
}
