package io.hyperrect.internal.rule;

import org.apache.calcite.interpreter.Bindables;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.SubstitutionRule;

/**
 * Keeps Volcano from asking a {@code ProjectableFilterableTable} for no columns, as it would for an
 * atom that is only counted. Calcite's interpreter gives such rows as arrays, and the code above it
 * casts them to lists. As a substitution rule this fires before the scan is converted.
 */
public final class EmptyProjectionRule extends RelOptRule implements SubstitutionRule {
  public static final EmptyProjectionRule INSTANCE = new EmptyProjectionRule();

  @SuppressWarnings("deprecation") // RelRule's way needs a Config class, and there is no option.
  private EmptyProjectionRule() {
    super(operand(Bindables.BindableTableScan.class, none()), "HyperrectEmptyProjectionRule");
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    RelNode scan = call.rel(0);
    if (scan.getRowType().getFieldCount() == 0) {
      call.getPlanner().prune(scan);
    }
  }
}
