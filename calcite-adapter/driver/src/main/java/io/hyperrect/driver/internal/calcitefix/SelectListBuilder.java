package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.Iterables;
import io.hyperrect.driver.internal.shorthand.SelectListUnnest;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.Contexts;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptSchema;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.tools.RelBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Builds plans from SQL, and keeps a select list that has a sub-query apart from the projection
 * below it. Calcite merges the two before it finds that the sub-query is correlated, and then puts
 * the merged expressions on the unmerged input, where they read the wrong columns.
 */
public final class SelectListBuilder extends RelBuilder {
  private final Config options;

  public SelectListBuilder(RelOptCluster cluster, @Nullable RelOptSchema schema) {
    this(Config.DEFAULT, cluster, schema);
  }

  private SelectListBuilder(Config options, RelOptCluster cluster, @Nullable RelOptSchema schema) {
    super(Contexts.of(options), cluster, schema);
    this.options = options;
  }

  @Override
  public RelBuilder transform(UnaryOperator<Config> transform) {
    return new SelectListBuilder(transform.apply(options), cluster, relOptSchema);
  }

  @Override
  public RelBuilder projectNamed(
      Iterable<? extends RexNode> items,
      @Nullable Iterable<? extends @Nullable String> names,
      boolean force) {
    List<RexNode> nodes = SelectListUnnest.apply(this, items);
    return super.projectNamed(nodes, names, force);
  }

  @Override
  public RelBuilder project(
      Iterable<? extends RexNode> items,
      Iterable<? extends @Nullable String> names,
      boolean force,
      Iterable<CorrelationId> variables) {
    // The select list of a grouped query comes this way.
    List<RexNode> nodes = SelectListUnnest.apply(this, items);
    if (Iterables.all(nodes, node -> RexUtil.SubQueryFinder.find(node) == null)
        && !reachesSubQuery(peek())) {
      return super.project(nodes, names, force, variables);
    }
    RelNode input = build();
    return push(
        super.transform(config -> config.withBloat(-1))
            .push(input)
            .project(nodes, names, force, variables)
            .build());
  }

  /** Calcite goes on merging for as long as there is a projection below. */
  private static boolean reachesSubQuery(RelNode rel) {
    return rel instanceof Project project
        && (RexUtil.SubQueryFinder.containsSubQuery(project)
            || reachesSubQuery(project.getInput()));
  }
}
