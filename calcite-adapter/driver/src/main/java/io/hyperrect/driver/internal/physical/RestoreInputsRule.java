package io.hyperrect.driver.internal.physical;

import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.Converter;

/**
 * Lets a finished plan be planned again, as {@code RelRunner} does. Calcite's field trimmer then
 * turns the operators that it knows back into logical ones, and leaves the others, such as the
 * node, on top of inputs that nothing would convert.
 */
public final class RestoreInputsRule extends RelOptRule {
  public static final RestoreInputsRule INSTANCE = new RestoreInputsRule();

  @SuppressWarnings("deprecation") // RelRule's way needs a Config class, and there is no option.
  private RestoreInputsRule() {
    super(operand(EnumerableRel.class, any()), "HyperrectRestoreInputsRule");
  }

  @Override
  public boolean matches(RelOptRuleCall call) {
    RelNode rel = call.rel(0);
    return !(rel instanceof Converter)
        && rel.getInputs().stream().anyMatch(input -> input.getConvention() == Convention.NONE);
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    RelNode rel = call.rel(0);
    List<RelNode> inputs = convertList(rel.getInputs(), EnumerableConvention.INSTANCE);
    call.transformTo(rel.copy(rel.getTraitSet(), inputs));
  }
}
