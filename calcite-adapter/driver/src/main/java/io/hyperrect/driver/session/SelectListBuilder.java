package io.hyperrect.driver.session;

import com.google.common.collect.Iterables;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.Contexts;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptSchema;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.tools.RelBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Builds plans from SQL, and keeps a select list that has a sub-query apart from the projection
 * below it. Calcite merges the two before it finds that the sub-query is correlated, and then puts
 * the merged expressions on the unmerged input, where they read the wrong columns.
 */
final class SelectListBuilder extends RelBuilder {
  private final Config options;

  SelectListBuilder(RelOptCluster cluster, @Nullable RelOptSchema schema) {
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
      Iterable<? extends RexNode> nodes,
      @Nullable Iterable<? extends @Nullable String> names,
      boolean force) {
    if (Iterables.all(nodes, node -> RexUtil.SubQueryFinder.find(node) == null)) {
      return super.projectNamed(nodes, names, force);
    }
    RelNode input = build();
    return push(
        super.transform(config -> config.withBloat(-1))
            .push(input)
            .projectNamed(nodes, names, force)
            .build());
  }
}
