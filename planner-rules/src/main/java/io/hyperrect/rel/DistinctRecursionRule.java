package io.hyperrect.rel;

import java.util.List;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.Spool;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalRepeatUnion;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Internal. Removes the duplicates of each step of a recursive UNION. Calcite removes them from the
 * result alone and feeds them all to the next step, so that it follows every path of a graph.
 */
public final class DistinctRecursionRule extends RelOptRule {
  @SuppressWarnings("deprecation") // The rule has no options, and so no use for a RelRule.Config.
  public DistinctRecursionRule() {
    super(operand(LogicalRepeatUnion.class, any()));
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    RepeatUnion union = call.rel(0);
    if (union.all
        || !(union.getIterativeRel().stripped() instanceof Spool spool)
        || spool.getInput().stripped() instanceof Aggregate) {
      return;
    }
    ImmutableBitSet all = ImmutableBitSet.range(spool.getRowType().getFieldCount());
    Aggregate distinct = LogicalAggregate.create(spool.getInput(), List.of(), all, null, List.of());
    if (Aggregation.supports(distinct)) {
      RelNode step = spool.copy(spool.getTraitSet(), List.of(distinct));
      call.transformTo(union.copy(union.getTraitSet(), List.of(union.getSeedRel(), step)));
    }
  }
}
