package io.hyperrect.driver.internal.calcitefix;

import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.Uncollect;

/**
 * Where a sub-query still runs for each outer row, computes once those of its parts that do not
 * depend on that row. Calcite would run their joins and groups again each time.
 */
public final class LoopInvariants {
  /** The rows are kept outside the memory budget, so a part that may have more runs again. */
  private static final double MOST_ROWS = 1e6;

  private LoopInvariants() {}

  /** Takes a logical plan. */
  public static RelNode share(RelNode root) {
    return visit(root, false);
  }

  private static RelNode visit(RelNode rel, boolean inLoop) {
    if (rel instanceof SharedRows || rel instanceof RepeatUnion) {
      return rel;
    } else if (inLoop && !isPlain(rel) && isInvariant(rel)) {
      return SharedRows.of(visit(rel, false), SharedRows.newKey());
    }
    List<RelNode> inputs = new ArrayList<>();
    for (RelNode input : rel.getInputs()) {
      inputs.add(visit(input, inLoop || (rel instanceof Correlate && !inputs.isEmpty())));
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  /** Whether it is as quick to read again as kept rows are. */
  private static boolean isPlain(RelNode rel) {
    return (rel instanceof Filter || rel instanceof Project || rel instanceof Uncollect)
        ? isPlain(rel.getInput(0))
        : rel.getInputs().isEmpty() || rel instanceof SharedRows;
  }

  private static boolean isInvariant(RelNode rel) {
    return RelOptUtil.getVariablesUsed(rel).isEmpty()
        && !Draws.areBelow(rel)
        && rel.getCluster().getMetadataQuery().getRowCount(rel) <= MOST_ROWS;
  }
}
