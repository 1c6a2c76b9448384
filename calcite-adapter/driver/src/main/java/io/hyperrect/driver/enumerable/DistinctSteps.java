package io.hyperrect.driver.enumerable;

import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.KeyTypes;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.Spool;
import org.apache.calcite.util.Util;

/**
 * Has the join in the step of a recursive UNION remove its duplicates. Calcite removes them from
 * the result alone and feeds them all to the next step, so that it follows every path of a graph.
 *
 * <p>Calcite's own aggregate cannot serve: in a host it would run once, and not for each step.
 */
final class DistinctSteps {
  private DistinctSteps() {}

  /** Takes a plan whose joins are collapsed. */
  static RelNode apply(RelNode rel) {
    List<RelNode> inputs = new ArrayList<>(rel.getInputs());
    inputs.replaceAll(DistinctSteps::apply);
    if (rel instanceof RepeatUnion union
        && !union.all
        && inputs.get(1) instanceof Spool step
        && step.getInput() instanceof LogicalHeteroHyperRectangleJoin node
        && node.spec().aggregation() == null
        && KeyTypes.areScalarKeys(
            Util.range(node.getRowType().getFieldCount()), node.getRowType())) {
      inputs.set(1, step.copy(step.getTraitSet(), List.of(distinct(node))));
    }
    return inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  private static RelNode distinct(LogicalHeteroHyperRectangleJoin node) {
    JoinSpec spec = node.spec();
    Aggregation all = new Aggregation(spec.projects().size(), List.of());
    return LogicalHeteroHyperRectangleJoin.create(
        node.getInputs(),
        new JoinSpec(
            spec.atoms(),
            spec.variables(),
            spec.predicates(),
            spec.projects(),
            all,
            spec.rowType()),
        node.machines());
  }
}
