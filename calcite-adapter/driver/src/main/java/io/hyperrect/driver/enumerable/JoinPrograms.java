package io.hyperrect.driver.enumerable;

import com.google.common.collect.Sets;
import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.coordinator.EngineOptions;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.CollapseJoinsRule;
import io.hyperrect.rel.JoinMode;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.hep.HepMatchOrder;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.rules.AggregateReduceFunctionsRule;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.JoinPushThroughJoinRule;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;

/** The planner program: Calcite's standard one, with the joins collapsed before Volcano runs. */
public final class JoinPrograms {
  private static final RelMetadataProvider METADATA = DefaultRelMetadataProvider.INSTANCE;

  /** Volcano needs minutes to order a few joins with these, and the node has no use for them. */
  private static final List<RelOptRule> JOIN_ORDER_RULES =
      List.of(
          CoreRules.JOIN_ASSOCIATE, JoinPushThroughJoinRule.LEFT, JoinPushThroughJoinRule.RIGHT);

  /** Brings a filter down to the inner joins below an outer join. */
  private static final RelOptRule FILTER_INTO_OUTER_JOIN =
      CoreRules.FILTER_INTO_JOIN
          .config
          .withOperandSupplier(
              filter ->
                  filter
                      .operand(Filter.class)
                      .oneInput(
                          join ->
                              join.operand(Join.class)
                                  .predicate(each -> each.getJoinType() != JoinRelType.INNER)
                                  .anyInputs()))
          .toRule();

  /** Turns AVG and the like into SUM and COUNT, which the node computes. */
  private static final RelOptRule REDUCE_AVERAGES =
      AggregateReduceFunctionsRule.Config.DEFAULT
          .withFunctionsToReduce(
              Sets.difference(
                  AggregateReduceFunctionsRule.Config.DEFAULT_FUNCTIONS_TO_REDUCE,
                  Set.of(SqlKind.SUM)))
          .toRule();

  private JoinPrograms() {}

  public static Program program(Engine engine, JoinMode mode) {
    if (mode == JoinMode.NEVER) {
      return Programs.standard();
    }
    return Programs.sequence(
        Programs.subQuery(METADATA),
        Programs.decorrelate(),
        Programs.measure(METADATA),
        Programs.trim(),
        collapse(engine.options()),
        volcano(engine),
        Programs.calc(METADATA));
  }

  private static Program collapse(EngineOptions options) {
    RelOptRule collapse =
        CollapseJoinsRule.Config.of(options.machines())
            .withAggregates(options.uses(Optimization.AGGREGATE_PUSHDOWN))
            .withLookUps(options.uses(Optimization.LOOKUP_JOINS))
            .toRule();
    HepProgram rules =
        HepProgram.builder()
            .addRuleCollection(List.of(REDUCE_AVERAGES, CoreRules.UNION_TO_DISTINCT))
            .addMatchOrder(HepMatchOrder.TOP_DOWN)
            .addRuleCollection(
                List.of(
                    collapse,
                    FILTER_INTO_OUTER_JOIN,
                    CoreRules.FILTER_PROJECT_TRANSPOSE,
                    CoreRules.FILTER_AGGREGATE_TRANSPOSE))
            .build();
    return Programs.of(rules, true, METADATA);
  }

  private static Program volcano(Engine engine) {
    return (planner, rel, traits, materializations, lattices) -> {
      JOIN_ORDER_RULES.forEach(planner::removeRule);
      planner.addRule(EnumerableHeteroHyperRectangleJoin.rule(engine));
      materializations.forEach(planner::addMaterialization);
      lattices.forEach(planner::addLattice);
      planner.setRoot(rel);
      planner.setRoot(rel.getTraitSet().equals(traits) ? rel : planner.changeTraits(rel, traits));
      return planner.chooseDelegate().findBestExp();
    };
  }
}
