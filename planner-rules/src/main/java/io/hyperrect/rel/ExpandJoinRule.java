package io.hyperrect.rel;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.rules.TransformationRule;

/**
 * Turns a {@link LogicalHeteroHyperRectangleJoin} back into Calcite's logical binary joins, in an
 * order that the estimates favour. It is for a host that cannot run every node. In a Hep program it
 * must not share a phase with {@link CollapseJoinsRule}, which would undo it.
 */
public final class ExpandJoinRule extends RelOptRule implements TransformationRule {
  public static final ExpandJoinRule INSTANCE = new ExpandJoinRule();

  @SuppressWarnings("deprecation") // RelRule's way needs a Config class, and there is no option.
  private ExpandJoinRule() {
    super(operand(LogicalHeteroHyperRectangleJoin.class, any()));
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    call.transformTo(new JoinEstimate(call.rel(0), call.getMetadataQuery()).binaryJoins());
  }
}
