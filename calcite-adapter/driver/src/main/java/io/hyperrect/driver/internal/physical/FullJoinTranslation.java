package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.internal.rule.JoinCollapser;
import io.hyperrect.internal.rule.JoinTree;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.tools.RelBuilder;

/**
 * FULL JOIN: the left join, and then the right rows that an anti join finds without a match. Each
 * side is computed once, and both joins read it.
 */
final class FullJoinTranslation implements Translation {
  @Override
  public boolean accepts(RelNode rel) {
    return rel instanceof Side
        || (rel instanceof LogicalJoin join
            && join.getJoinType() == JoinRelType.FULL
            && JoinTree.leadsToJoin(join));
  }

  @Override
  public PlanNode translate(RelNode rel, PhysicalPlanner planner) {
    if (rel instanceof Side side) {
      return planner.plan(side.rel);
    }
    Join join = (Join) rel;
    RelNode left = new Side(join.getLeft());
    RelNode right = new Side(join.getRight());
    int leftWidth = left.getRowType().getFieldCount();
    int rightWidth = right.getRowType().getFieldCount();
    JoinTree matched = tree(left, right, join.getCondition(), JoinRelType.LEFT);
    JoinTree unmatched =
        tree(
            right,
            left,
            RexTraits.substitute(
                join.getCondition(),
                field ->
                    new RexInputRef(
                        field.getIndex() < leftWidth
                            ? field.getIndex() + rightWidth
                            : field.getIndex() - leftWidth,
                        field.getType())),
            JoinRelType.ANTI);
    List<RexNode> padded = new ArrayList<>();
    rel.getRowType()
        .getFieldList()
        .subList(0, leftWidth)
        .forEach(field -> padded.add(planner.rexBuilder().makeNullLiteral(field.getType())));
    padded.addAll(unmatched.outputs());
    return planner.node(
        new UnionOperator(),
        rel.getRowType(),
        List.of(
            plan(matched, matched.outputs(), rel, planner), plan(unmatched, padded, rel, planner)));
  }

  private static JoinTree tree(RelNode kept, RelNode other, RexNode condition, JoinRelType type) {
    return new JoinTree(
        LogicalJoin.create(kept, other, List.of(), condition, Set.of(), type), true);
  }

  private static PlanNode plan(
      JoinTree tree, List<RexNode> columns, RelNode join, PhysicalPlanner planner) {
    RelBuilder builder = RelFactories.LOGICAL_BUILDER.create(join.getCluster(), null);
    return planner.plan(
        new JoinCollapser(tree, builder)
            .build(columns, null, join.getRowType(), planner.engine().options().machines()));
  }

  /** One side of the join, as a leaf, so that nothing is moved into it. */
  private static final class Side extends AbstractRelNode {
    private final RelNode rel;

    Side(RelNode rel) {
      super(rel.getCluster(), rel.getCluster().traitSetOf(Convention.NONE));
      this.rel = rel;
      rowType = rel.getRowType();
    }

    @Override
    public double estimateRowCount(RelMetadataQuery metadata) {
      return metadata.getRowCount(rel);
    }
  }
}
