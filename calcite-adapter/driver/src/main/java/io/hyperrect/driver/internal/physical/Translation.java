package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.plan.PlanNode;
import org.apache.calcite.rel.RelNode;

/** How one kind of Calcite's operators runs on columns. {@link PhysicalPlanner} lists them. */
interface Translation {
  /** Whether it can translate an operator, whatever that one's inputs are. */
  boolean accepts(RelNode rel);

  /** The operator's plan. It gets those of the inputs from the planner. */
  PlanNode translate(RelNode rel, PhysicalPlanner planner);
}
