package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.operator.aggregate.MergeAggregateOperator;
import io.hyperrect.engine.operator.aggregate.PartialAggregateOperator;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.Util;

/** GROUP BY: partial states where the rows are, an exchange by their keys, and the merge. */
final class AggregateTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof Aggregate aggregate && Aggregation.supports(aggregate);
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    List<Integer> read = new ArrayList<>();
    Aggregation aggregation = Aggregation.of((Aggregate) rel, read);
    return aggregate(
        planner.plan(rel.getInput(0)), read, aggregation, rel.getRowType(), rel, planner);
  }

  /**
   * The aggregate of some columns. A filter and a projection just below run inside it.
   *
   * @param origin has the result's estimates
   */
  static PlanNode aggregate(
      PlanNode input,
      List<Integer> read,
      Aggregation aggregation,
      RelDataType rowType,
      RelNode origin,
      PhysicalPlanner planner) {
    boolean fuses =
        input.operation() instanceof CalcOperator
            && planner.engine().options().uses(Optimization.AGGREGATE_PUSHDOWN);
    CalcOperator calc =
        fuses ? (CalcOperator) input.operation() : CalcOperator.identity(input.rowType());
    List<RexNode> projects = read.stream().map(calc.projects()::get).toList();
    PlanNode states =
        planner.node(
            new PartialAggregateOperator(calc.conditions(), projects, aggregation),
            rowType,
            fuses ? input.inputs() : List.of(input));
    return merge(planner.standsFor(states, origin), aggregation, RexUtil.types(projects), planner);
  }

  /** The groups' values, from their states. The types are those of the aggregation's input. */
  static PlanNode merge(
      PlanNode states, Aggregation aggregation, List<RelDataType> types, PhysicalPlanner planner) {
    List<RelDataType> inputTypes = List.copyOf(types);
    PlanNode together =
        planner.partitioned(
            states,
            Util.range(aggregation.groupCount()),
            new MergeAggregateOperator(aggregation, inputTypes, false, true));
    return planner.node(
        new MergeAggregateOperator(aggregation, inputTypes, true, together.equals(states)),
        states.rowType(),
        List.of(together));
  }
}
