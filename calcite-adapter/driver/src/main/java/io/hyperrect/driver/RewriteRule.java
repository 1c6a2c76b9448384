package io.hyperrect.driver;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.TableScan;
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
    Map<RelNode, Multiset<List<String>>> oldJoins = new HashMap<>();
    RelNode plan =
        asTree(planner.ensureRegistered(requireNonNull(root.getOriginal()), null), oldJoins);
    RelNode rewritten = rewrite.run(planner, plan, plan.getTraitSet(), List.of(), List.of());
    planner.addRule(converter);
    planner.ensureRegistered(rewritten, root);
    Set<Multiset<List<String>>> needed = new HashSet<>();
    addJoinedTables(rewritten, needed);
    oldJoins.forEach(
        (join, tables) -> {
          if (!needed.contains(tables)) {
            planner.prune(join);
          }
        });
  }

  /** The plan as it was registered. A set's oldest member never leads back to the set. */
  private static RelNode asTree(RelNode subset, Map<RelNode, Multiset<List<String>>> joins) {
    RelNode rel =
        ((RelSubset) subset)
            .getRelList().stream()
                .min(Comparator.comparingInt(RelNode::getId))
                .orElseGet(((RelSubset) subset)::getOriginal);

    List<RelNode> inputs = rel.getInputs().stream().map(input -> asTree(input, joins)).toList();
    RelNode tree = inputs.isEmpty() ? rel : rel.copy(rel.getTraitSet(), inputs);
    if (rel instanceof LogicalJoin) {
      joins.put(rel, tablesOf(tree));
    }
    return tree;
  }

  /**
   * A join that the rewritten plan still has may turn out to equal an old one of the same tables,
   * once other rules have tidied its inputs. The planner would then prune both, so those must stay.
   */
  private static void addJoinedTables(RelNode rel, Set<Multiset<List<String>>> joined) {
    if (rel instanceof LogicalJoin) {
      joined.add(tablesOf(rel));
    }
    rel.getInputs().forEach(input -> addJoinedTables(input, joined));
  }

  private static Multiset<List<String>> tablesOf(RelNode rel) {
    Multiset<List<String>> tables = HashMultiset.create();
    if (rel instanceof TableScan scan) {
      tables.add(scan.getTable().getQualifiedName());
    }
    rel.getInputs().forEach(input -> tables.addAll(tablesOf(input)));
    return tables;
  }
}
