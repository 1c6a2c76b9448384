package io.hyperrect.driver.internal.physical;

import io.hyperrect.driver.internal.lowering.OperatorRel;
import io.hyperrect.engine.plan.PlanNode;
import java.util.List;
import org.apache.calcite.rel.RelNode;

/** An operator that a lowering has chosen, after the exchange that it asks for. */
final class OperatorTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof OperatorRel;
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    OperatorRel node = (OperatorRel) rel;
    PlanNode input = planner.plan(node.getInput());
    List<Integer> keys = node.partitionKeys();
    return planner.node(
        node.operator(),
        rel.getRowType(),
        List.of(keys == null ? input : planner.partitioned(input, keys, null)));
  }
}
