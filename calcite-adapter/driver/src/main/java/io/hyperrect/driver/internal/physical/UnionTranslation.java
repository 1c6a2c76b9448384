package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.plan.PlanNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Union;

/** UNION ALL. */
final class UnionTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof Union union && union.all;
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    return planner.node(
        new UnionOperator(),
        rel.getRowType(),
        rel.getInputs().stream()
            .map(input -> planner.storedAs(planner.plan(input), rel.getRowType()))
            .toList());
  }
}
