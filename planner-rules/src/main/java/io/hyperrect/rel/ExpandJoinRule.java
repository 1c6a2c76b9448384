package io.hyperrect.rel;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.TransformationRule;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;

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

  /**
   * The plan with every node in it as binary joins, for {@code RelToSqlConverter} and other tools
   * that know only Calcite's operators.
   */
  public static RelNode expandAll(RelNode plan) {
    return plan.accept(
        new RelHomogeneousShuttle() {
          @Override
          public RelNode visit(RelNode rel) {
            RelNode visited =
                super.visit(rel)
                    .accept(
                        new RexShuttle() {
                          @Override
                          public RexNode visitSubQuery(RexSubQuery query) {
                            RelNode expanded = expandAll(query.rel);
                            return super.visitSubQuery(
                                expanded.equals(query.rel) ? query : query.clone(expanded));
                          }
                        });
            return visited instanceof HeteroHyperRectangleJoin node ? node.expand() : visited;
          }
        });
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    call.transformTo(new JoinEstimate(call.rel(0), call.getMetadataQuery()).binaryJoins());
  }
}
