package io.hyperrect.driver.internal.optimize;

import io.hyperrect.internal.rex.RexTraits;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptPredicateList;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalUnion;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexSimplify;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Moves a filter's conditions into the inputs of a UNION ALL. Calcite's own rule would also move
 * one on a column that the union converts, which need not mean the same before that.
 */
final class UnionFilterRule extends RelOptRule {
  static final RelOptRule INSTANCE = new UnionFilterRule();

  @SuppressWarnings("deprecation") // The rule has no options, and so no use for a RelRule.Config.
  private UnionFilterRule() {
    super(operand(LogicalFilter.class, operand(LogicalUnion.class, any())), "UnionFilterRule");
  }

  @Override
  public void onMatch(RelOptRuleCall call) {
    LogicalFilter filter = call.rel(0);
    LogicalUnion union = call.rel(1);
    List<RexNode> moved = new ArrayList<>();
    List<RexNode> left = new ArrayList<>();
    for (RexNode condition : RelOptUtil.conjunctions(filter.getCondition())) {
      (canMove(condition, union) ? moved : left).add(condition);
    }
    if (moved.isEmpty() || !union.all || !filter.getVariablesSet().isEmpty()) {
      return;
    }
    RexBuilder builder = filter.getCluster().getRexBuilder();
    List<RelNode> inputs = new ArrayList<>();
    for (RelNode input : union.getInputs()) {
      RexNode condition =
          RexTraits.substitute(
              RexUtil.composeConjunction(builder, moved),
              field -> builder.makeInputRef(input, field.getIndex()));
      inputs.add(
          isRuledOut(input.stripped(), condition)
              ? LogicalValues.createEmpty(input.getCluster(), input.getRowType())
              : LogicalFilter.create(input, condition));
    }
    RelNode rows = union.copy(union.getTraitSet(), inputs);
    call.transformTo(
        left.isEmpty()
            ? rows
            : LogicalFilter.create(rows, RexUtil.composeConjunction(builder, left)));
  }

  /** Whether a condition contradicts a constant by which the input marks its rows. */
  private static boolean isRuledOut(RelNode input, RexNode condition) {
    RexSimplify simplify =
        new RexSimplify(
            input.getCluster().getRexBuilder(), RelOptPredicateList.EMPTY, RexUtil.EXECUTOR);
    return input instanceof Project project
        && RelOptUtil.conjunctions(condition).stream()
            .map(each -> RelOptUtil.pushPastProject(each, project))
            .anyMatch(
                each ->
                    each.isA(SqlKind.EQUALS)
                        && ((RexCall) each)
                            .getOperands().stream().allMatch(RexLiteral.class::isInstance)
                        && simplify.simplifyUnknownAsFalse(each).isAlwaysFalse());
  }

  private static boolean canMove(RexNode condition, LogicalUnion union) {
    return RexTraits.isMovable(condition)
        && !RexTraits.mayFail(condition)
        && !RexUtil.containsCorrelation(condition)
        && RexTraits.fields(List.of(condition)).asList().stream()
            .allMatch(
                field ->
                    union.getInputs().stream()
                        .allMatch(
                            input ->
                                SqlTypeUtil.equalSansNullability(
                                    typeOf(input, field), typeOf(union, field))));
  }

  private static RelDataType typeOf(RelNode rel, int field) {
    return rel.getRowType().getFieldList().get(field).getType();
  }
}
