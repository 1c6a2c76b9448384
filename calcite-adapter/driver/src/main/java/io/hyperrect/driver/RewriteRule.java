package io.hyperrect.driver;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.rules.SubstitutionRule;
import org.apache.calcite.tools.Program;

/**
 * Runs a program on the whole plan from inside a Volcano planner, where no program can be added.
 *
 * <p>A substitution rule fires before all others. This one acts once, at the first join: it offers
 * the rewritten plan as equal to the root, and prunes the joins that it replaces, so the planner
 * spends no time on them. One instance serves one statement.
 */
final class RewriteRule extends RelOptRule implements SubstitutionRule {
  private final Program rewrite;
  private final RelOptRule converter;
  private boolean done;

  @SuppressWarnings("deprecation") // RelRule's way needs a Config class, and there is no option.
  RewriteRule(Program rewrite, RelOptRule converter) {
    super(operand(LogicalJoin.class, any()), "HyperrectRewriteRule");
    this.rewrite = rewrite;
    this.converter = converter;
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    if (done) {
      return;
    }
    done = true;
    RelOptPlanner planner = call.getPlanner();
    RelSubset root = (RelSubset) requireNonNull(planner.getRoot());
    List<RelNode> oldJoins = new ArrayList<>();
    RelNode plan =
        asTree(planner.ensureRegistered(requireNonNull(root.getOriginal()), null), oldJoins);
    RelNode rewritten = rewrite.run(planner, plan, plan.getTraitSet(), List.of(), List.of());
    planner.addRule(converter);
    planner.ensureRegistered(rewritten, root);
    keepJoins(rewritten, planner, oldJoins);
    oldJoins.forEach(planner::prune);
  }

  /** The plan as it was registered. A set's oldest member never leads back to the set. */
  private static RelNode asTree(RelNode subset, List<RelNode> joins) {
    RelNode rel =
        ((RelSubset) subset)
            .getRelList().stream()
                .min(Comparator.comparingInt(RelNode::getId))
                .orElseGet(((RelSubset) subset)::getOriginal);
    if (rel instanceof LogicalJoin) {
      joins.add(rel);
    }
    List<RelNode> inputs = rel.getInputs().stream().map(input -> asTree(input, joins)).toList();
    return inputs.isEmpty() ? rel : rel.copy(rel.getTraitSet(), inputs);
  }

  /** A join that the rewritten plan still has is the same object in the planner as the old one. */
  private static void keepJoins(RelNode rel, RelOptPlanner planner, List<RelNode> oldJoins) {
    if (rel instanceof LogicalJoin) {
      oldJoins.removeAll(((RelSubset) planner.ensureRegistered(rel, null)).getRelList());
    }
    rel.getInputs().forEach(input -> keepJoins(input, planner, oldJoins));
  }
}
