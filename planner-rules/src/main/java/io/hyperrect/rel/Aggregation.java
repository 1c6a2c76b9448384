package io.hyperrect.rel;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;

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
            .map(field -> typeOf(input, field))
            .allMatch(key -> KeyTypes.isScalarKey(key) || KeyTypes.isCompositeKey(key))
        && aggregate.getAggCallList().stream().allMatch(call -> supports(call, input));
  }

  static boolean supports(AggregateCall call, RelDataType input) {
    if (call.getArgList().size() > 1
        || !call.rexList.isEmpty()
        || call.distinctKeys != null
        || call.hasCollation()) {
      return false;
    }
    SqlKind kind = call.getAggregation().getKind();
    if (kind == SqlKind.COUNT || call.getArgList().isEmpty()) {
      return kind == SqlKind.COUNT && !call.isDistinct();
    }
    RelDataType argument = typeOf(input, call.getArgList().get(0));
    return switch (kind) {
      case SUM, SUM0 ->
          !call.isDistinct()
              && ((KeyTypes.isSignedExact(argument) && KeyTypes.isSignedExact(call.getType()))
                  || (SqlTypeUtil.isApproximateNumeric(argument)
                      && SqlTypeUtil.isApproximateNumeric(call.getType())));
      case MIN, MAX ->
          KeyTypes.isScalarKey(argument)
              && argument.getSqlTypeName() == call.getType().getSqlTypeName();
      default -> false;
    };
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
      calls.add(
          call.withArgList(call.getArgList().stream().map(position::applyAsInt).toList())
              .withFilter(call.hasFilter() ? position.applyAsInt(call.filterArg) : -1));
    }
    return new Aggregation(aggregate.getGroupCount(), calls);
  }

  private static RelDataType typeOf(RelDataType row, int field) {
    return row.getFieldList().get(field).getType();
  }
}
