package io.hyperrect.engine.plan;

import io.hyperrect.rel.JoinRounds;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * A join on all machines: a tiled exchange of each input, and then the join of each box. With an
 * aggregation it gives partial states. Two are equal if they compute the same.
 *
 * @param estimates null without a cluster, which alone needs them
 */
public record TiledJoin(JoinSpec spec, @Nullable Estimates estimates) implements Operation {
  /**
   * What the planner knows of a join.
   *
   * @param rounds the ways to split it
   * @param lacking its expressions that the workers lack, and that are computed above it
   */
  public record Estimates(JoinSizes sizes, JoinRounds rounds, List<RexNode> lacking) {}

  @Override
  public String name() {
    return "HeteroHyperRectangleJoin";
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TiledJoin join && spec.equals(join.spec);
  }

  @Override
  public int hashCode() {
    return spec.hashCode();
  }
}
