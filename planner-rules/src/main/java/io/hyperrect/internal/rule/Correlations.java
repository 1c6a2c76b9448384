package io.hyperrect.internal.rule;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;

/** Planning steps that keep Calcite from giving wrong answers for correlated sub-queries. */
public final class Correlations {
  private Correlations() {}

  /**
   * Makes each operator with a sub-query declare the variables that stand for its rows: all that
   * its sub-queries use, and no enclosing operator declares. Run it before sub-queries are removed.
   */
  public static Program declare() {
    return (planner, rel, traits, materializations, lattices) -> declare(rel, Set.of());
  }

  /**
   * Calcite's standard program, without its decorrelation, which loses or invents rows. A
   * correlated sub-query that is still in the plan runs once for each row.
   */
  public static Program standard(RelMetadataProvider metadata) {
    return (planner, root, traits, materializations, lattices) -> {
      RelNode rel =
          Programs.subQuery(metadata).run(planner, root, traits, materializations, lattices);
      if (!isCorrelated(rel)) {
        return Programs.standard(metadata).run(planner, rel, traits, materializations, lattices);
      }
      planner.setRoot(planner.changeTraits(rel, traits));
      return Programs.calc(metadata)
          .run(planner, planner.findBestExp(), traits, materializations, lattices);
    };
  }

  private static boolean isCorrelated(RelNode rel) {
    return rel instanceof Correlate
        || rel.getInputs().stream().anyMatch(Correlations::isCorrelated);
  }

  private static RelNode declare(RelNode rel, Set<CorrelationId> enclosing) {
    Set<CorrelationId> own = new LinkedHashSet<>(rel.getVariablesSet());
    List<RelNode> inputs = new ArrayList<>();
    for (RelNode input : rel.getInputs()) {
      inputs.add(declare(input, rel instanceof Correlate ? Sets.union(enclosing, own) : enclosing));
    }
    RelNode copy = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
    copy =
        copy.accept(
            new RexShuttle() {
              @Override
              public RexNode visitSubQuery(RexSubQuery query) {
                own.addAll(Sets.difference(RelOptUtil.getVariablesUsed(query.rel), enclosing));
                if (own.isEmpty() && !enclosing.isEmpty()) {
                  // Calcite takes an operator that declares nothing to own all that it uses.
                  own.add(rel.getCluster().createCorrel());
                }
                RelNode declared = declare(query.rel, Set.copyOf(Sets.union(enclosing, own)));
                return super.visitSubQuery(
                    declared.equals(query.rel) ? query : query.clone(declared));
              }
            });
    return own.equals(copy.getVariablesSet())
        ? copy
        : withVariables(copy, ImmutableSet.copyOf(own));
  }

  /** A projection, a filter or a join that declares these variables. */
  public static RelNode withVariables(RelNode rel, ImmutableSet<CorrelationId> variables) {
    if (rel instanceof LogicalProject project) {
      return LogicalProject.create(
          project.getInput(),
          project.getHints(),
          project.getProjects(),
          project.getRowType(),
          variables);
    } else if (rel instanceof LogicalFilter filter) {
      return LogicalFilter.create(filter.getInput(), filter.getCondition(), variables);
    } else if (rel instanceof LogicalJoin join) {
      return LogicalJoin.create(
          join.getLeft(),
          join.getRight(),
          join.getHints(),
          join.getCondition(),
          variables,
          join.getJoinType());
    }
    return rel;
  }
}
