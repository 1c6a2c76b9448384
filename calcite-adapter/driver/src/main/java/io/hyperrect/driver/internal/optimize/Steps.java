package io.hyperrect.driver.internal.optimize;

import org.apache.calcite.plan.RelOptCostImpl;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.plan.hep.HepProgramBuilder;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.tools.Program;

/**
 * Builds programs as Calcite's {@code Programs} does, whose loading would load every rule that it
 * has.
 */
public final class Steps {
  private Steps() {}

  public static Program sequence(Program... steps) {
    return (planner, root, traits, materializations, lattices) -> {
      RelNode rel = root;
      for (Program step : steps) {
        rel = step.run(planner, rel, traits, materializations, lattices);
      }
      return rel;
    };
  }

  /** Applies rules for as long as one matches, to a tree whose equal parts stay apart. */
  static Program rules(HepProgramBuilder rules) {
    HepProgram program = rules.build();
    return (planner, rel, traits, materializations, lattices) -> {
      HepPlanner rewriter = new HepPlanner(program, null, true, null, RelOptCostImpl.FACTORY);

      rewriter.setRoot(rel);
      return rewriter.findBestExp();
    };
  }
}
