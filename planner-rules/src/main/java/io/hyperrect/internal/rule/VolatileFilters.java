package io.hyperrect.internal.rule;

import io.hyperrect.internal.rex.Backports;
import io.hyperrect.internal.rex.RexTraits;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelOptRules;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Correlate;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.rules.CalcMergeRule;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.FilterAggregateTransposeRule;
import org.apache.calcite.rel.rules.FilterCorrelateRule;
import org.apache.calcite.rel.rules.FilterMergeRule;
import org.apache.calcite.rel.rules.FilterProjectTransposeRule;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;

/** Rules that move filters, and leave a volatile function such as RAND where the query has it. */
public final class VolatileFilters {
  /** Calcite's own rule would draw one value for the filter and another for the result. */
  public static final RelOptRule PAST_PROJECT =
      new PastProject(
          FilterProjectTransposeRule.Config.DEFAULT
              .withOperandSupplier(
                  filter ->
                      filter
                          .operand(Filter.class)
                          .predicate(each -> !RexUtil.containsCorrelation(each.getCondition()))
                          .oneInput(
                              project ->
                                  project
                                      .operand(Project.class)
                                      .predicate(each -> areStable(each.getProjects()))
                                      .anyInputs()))
              .as(FilterProjectTransposeRule.Config.class));

  /** Calcite's own rule would draw a value for each row, and could not remove a ROLLUP's total. */
  public static final RelOptRule PAST_AGGREGATE =
      FilterAggregateTransposeRule.Config.DEFAULT
          .withOperandSupplier(
              filter ->
                  filter
                      .operand(Filter.class)
                      .predicate(each -> RexUtil.isDeterministic(each.getCondition()))
                      .oneInput(
                          aggregate ->
                              aggregate
                                  .operand(Aggregate.class)
                                  .predicate(each -> !Backports.hasEmptyGroup(each))
                                  .anyInputs()))
          .toRule();

  /** Filters the rows before a lateral join, such as UNNEST, multiplies them. */
  public static final RelOptRule PAST_CORRELATE =
      FilterCorrelateRule.Config.DEFAULT
          .withOperandSupplier(
              filter ->
                  filter
                      .operand(Filter.class)
                      .predicate(
                          each ->
                              RexTraits.isMovable(each.getCondition())
                                  && !RexTraits.mayFail(each.getCondition())
                                  && !RexUtil.containsCorrelation(each.getCondition()))
                      .oneInput(loop -> loop.operand(Correlate.class).anyInputs()))
          .toRule();

  /** Lets conditions that cannot fail pass a filter, on their way to the keys of a GROUP BY. */
  public static final RelOptRule MERGE =
      FilterMergeRule.Config.DEFAULT
          .withOperandSupplier(
              upper ->
                  upper
                      .operand(Filter.class)
                      .predicate(each -> isPlain(each) && !RexTraits.mayFail(each.getCondition()))
                      .oneInput(
                          lower ->
                              lower
                                  .operand(Filter.class)
                                  .predicate(VolatileFilters::isPlain)
                                  .anyInputs()))
          .toRule();

  /** Frees a filter's other conditions, without which the join below would be a cross product. */
  public static final RelOptRule SPLIT = new Split();

  /** Calcite's own rule would draw a value for the merged condition, and another for the result. */
  private static final RelOptRule MERGE_CALCS =
      CalcMergeRule.Config.DEFAULT
          .withOperandSupplier(
              top ->
                  top.operand(Calc.class)
                      .oneInput(
                          bottom ->
                              bottom
                                  .operand(Calc.class)
                                  .predicate(each -> areStable(each.getProgram().getExprList()))
                                  .anyInputs()))
          .toRule();

  private VolatileFilters() {}

  /** The program that ends Calcite's standard one, turning filters and projections into Calcs. */
  public static Program calc(RelMetadataProvider metadata) {
    return Programs.hep(
        RelOptRules.CALC_RULES.stream()
            .map(rule -> rule.equals(CoreRules.CALC_MERGE) ? MERGE_CALCS : rule)
            .toList(),
        true,
        metadata);
  }

  /** Puts these rules in the place of Calcite's, where the planner has those. */
  public static void replaceRules(RelOptPlanner planner) {
    if (planner.removeRule(CoreRules.FILTER_PROJECT_TRANSPOSE)) {
      planner.addRule(PAST_PROJECT);
    }
    if (planner.removeRule(CoreRules.FILTER_AGGREGATE_TRANSPOSE)) {
      planner.addRule(PAST_AGGREGATE);
    }
  }

  private static boolean isPlain(Filter filter) {
    return RexTraits.isMovable(filter.getCondition())
        && !RexUtil.containsCorrelation(filter.getCondition());
  }

  private static boolean areStable(List<RexNode> expressions) {
    return expressions.stream().allMatch(RexUtil::isDeterministic);
  }

  /** Calcite's own rule would leave an OR within an OR, which a filter may not have. */
  private static final class PastProject extends FilterProjectTransposeRule {
    PastProject(FilterProjectTransposeRule.Config config) {
      super(config);
    }

    @Override
    public void onMatch(RelOptRuleCall call) {
      Filter filter = call.rel(0);
      Project project = call.rel(1);
      if (project.containsOver()
          || project.getProjects().stream()
              .noneMatch(each -> each.isA(List.of(SqlKind.AND, SqlKind.OR)))) {
        super.onMatch(call);
        return;
      }
      RexBuilder builder = filter.getCluster().getRexBuilder();
      RexNode condition =
          RelOptUtil.pushPastProject(filter.getCondition(), project)
              .accept(
                  new RexShuttle() {
                    @Override
                    public RexNode visitCall(RexCall nested) {
                      return RexUtil.flatten(builder, super.visitCall(nested));
                    }
                  });
      RelNode rows =
          filter.copy(
              filter.getTraitSet(),
              project.getInput(),
              RexUtil.removeNullabilityCast(builder.getTypeFactory(), condition));
      call.transformTo(
          project.copy(project.getTraitSet(), rows, project.getProjects(), project.getRowType()));
    }
  }

  private static final class Split extends RelOptRule {
    @SuppressWarnings("deprecation") // The rule has no options, and so no use for a RelRule.Config.
    Split() {
      super(operand(LogicalFilter.class, any()), "SplitVolatileFilterRule");
    }

    @Override
    public void onMatch(RelOptRuleCall call) {
      Filter filter = call.rel(0);
      Map<Boolean, List<RexNode>> byMovable =
          RelOptUtil.conjunctions(filter.getCondition()).stream()
              .collect(Collectors.partitioningBy(RexTraits::isMovable));
      if (byMovable.containsValue(List.of()) || !filter.getVariablesSet().isEmpty()) {
        return;
      }
      RexBuilder rexBuilder = filter.getCluster().getRexBuilder();
      RelNode result = filter.getInput();
      for (boolean movable : List.of(true, false)) {
        List<RexNode> parts = byMovable.getOrDefault(movable, List.of());
        result = LogicalFilter.create(result, RexUtil.composeConjunction(rexBuilder, parts));
      }
      call.transformTo(result);
    }
  }
}
