package io.hyperrect.rel;

import com.google.common.collect.Sets;
import java.util.HashSet;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.BiRel;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;

/** Planning steps that keep Calcite from giving wrong answers for correlated sub-queries. */
public final class Correlations {
  private Correlations() {}

  /**
   * Run it before sub-queries are removed. Calcite takes a projection that declares no variable to
   * own all that its sub-queries use, and would read an enclosing query's columns from its row.
   */
  public static Program declare() {
    return (planner, rel, traits, materializations, lattices) -> rel.accept(new Declarer(Set.of()));
  }

  /**
   * Calcite's decorrelation, for a plan without sub-queries. A plan that it would get wrong keeps
   * its correlations, and runs each sub-query once for each row.
   */
  public static Program decorrelate() {
    return (planner, rel, traits, materializations, lattices) ->
        misleads(rel, false)
            ? rel
            : Programs.decorrelate().run(planner, rel, traits, materializations, lattices);
  }

  /** Calcite's standard program, which decorrelates only what {@link #decorrelate} does. */
  public static Program standard(RelMetadataProvider metadata) {
    return (planner, root, traits, materializations, lattices) -> {
      RelNode rel =
          Programs.subQuery(metadata).run(planner, root, traits, materializations, lattices);
      if (!misleads(rel, false)) {
        return Programs.standard(metadata).run(planner, rel, traits, materializations, lattices);
      }
      planner.setRoot(planner.changeTraits(rel, traits));
      return Programs.calc(metadata)
          .run(planner, planner.findBestExp(), traits, materializations, lattices);
    };
  }

  /**
   * Whether a sub-query has a window, or has a sub-query of its own that reads the outermost row,
   * as "for all" written with two NOT EXISTS does. Both of Calcite's decorrelators lose or invent
   * rows for the latter, and the usual one computes the window over all rows.
   */
  private static boolean misleads(RelNode rel, boolean correlated) {
    if (correlated && rel instanceof Project project && project.containsOver()) {
      return true;
    }
    if (!(rel instanceof BiRel pair)) {
      return rel.getInputs().stream().anyMatch(input -> misleads(input, correlated));
    }
    return (correlated
            && !pair.getVariablesSet().containsAll(RelOptUtil.getVariablesUsed(pair.getRight())))
        || misleads(pair.getLeft(), correlated)
        || misleads(pair.getRight(), correlated || pair instanceof Correlate);
  }

  /** Gives each projection that uses an enclosing query's variable a set of its own. */
  private static final class Declarer extends RelHomogeneousShuttle {
    private final Set<CorrelationId> enclosing;

    Declarer(Set<CorrelationId> enclosing) {
      this.enclosing = enclosing;
    }

    @Override
    public RelNode visit(RelNode other) {
      Declarer within =
          other.getVariablesSet().isEmpty()
              ? this
              : new Declarer(Sets.union(enclosing, other.getVariablesSet()));
      RelNode rel =
          (other instanceof Correlate ? within : this)
              .visitChildren(other)
              .accept(
                  new RexShuttle() {
                    @Override
                    public RexNode visitSubQuery(RexSubQuery query) {
                      RelNode declared = query.rel.accept(within);
                      return declared == query.rel ? query : query.clone(declared);
                    }
                  });
      if (enclosing.isEmpty()
          || !(rel instanceof LogicalProject project)
          || !project.getVariablesSet().isEmpty()
          || !RexUtil.SubQueryFinder.containsSubQuery(project)) {
        return rel;
      }
      Set<CorrelationId> own = new HashSet<>(RelOptUtil.getVariablesUsed(project));
      own.removeAll(enclosing);
      return LogicalProject.create(
          project.getInput(),
          project.getHints(),
          project.getProjects(),
          project.getRowType(),
          own.isEmpty() ? Set.of(rel.getCluster().createCorrel()) : own);
    }
  }
}
