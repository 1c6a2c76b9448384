package io.hyperrect.driver.enumerable;

import com.google.common.collect.Sets;
import io.hyperrect.driver.choice.JoinChoice;
import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.coordinator.EngineOptions;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.CollapseJoinsRule;
import io.hyperrect.rel.Correlations;
import io.hyperrect.rel.DistinctAggregateRule;
import io.hyperrect.rel.GroupRestriction;
import io.hyperrect.rel.GroupingSetsRule;
import io.hyperrect.rel.JoinMetadata;
import io.hyperrect.rel.JoinMode;
import io.hyperrect.rel.SubQueryJoins;
import io.hyperrect.rel.VolatileFilters;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.hep.HepMatchOrder;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.plan.hep.HepProgramBuilder;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.metadata.RelMetadataProvider;
import org.apache.calcite.rel.rules.AggregateReduceFunctionsRule;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.JoinPushThroughJoinRule;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;
import org.jspecify.annotations.Nullable;

/** The planner program: Calcite's standard one, with the joins collapsed before Volcano runs. */
public final class JoinPrograms {
  private static final RelMetadataProvider METADATA = JoinMetadata.DEFAULT;

  /**
   * Volcano needs minutes to order a few joins with these, and the node has no use for them.
   * Commuting alone would also put the larger input on the side that is hashed.
   */
  private static final List<RelOptRule> JOIN_ORDER_RULES =
      List.of(
          CoreRules.JOIN_COMMUTE,
          CoreRules.JOIN_ASSOCIATE,
          JoinPushThroughJoinRule.LEFT,
          JoinPushThroughJoinRule.RIGHT);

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

  private static final Program DECORRELATE_AND_TRIM =
      Programs.sequence(Correlations.decorrelate(), Programs.measure(METADATA), Programs.trim());

  private JoinPrograms() {}

  public static Program program(Engine engine, JoinMode mode) {
    return program(engine, mode, METADATA);
  }

  /** The program with a host's metadata, to which the node's has been added. */
  public static Program program(Engine engine, JoinMode mode, RelMetadataProvider metadata) {
    return (planner, rel, traits, materializations, lattices) -> {
      BiFunction<Program, RelNode, RelNode> run =
          (step, input) -> step.run(planner, input, traits, materializations, lattices);
      RelNode collapsed = rewrite(rel, engine.options(), mode, metadata, run);
      if (collapsed == null) {
        return run.apply(Correlations.standard(metadata), rel);
      }
      RelNode direct =
          engine.options().uses(Optimization.DIRECT_PLANS)
                  && engine.options().uses(Optimization.COLUMNAR_INPUTS)
                  && traits.contains(EnumerableConvention.INSTANCE)
                  && materializations.isEmpty()
                  && lattices.isEmpty()
              ? ColumnarToEnumerableConverter.of(collapsed, traits, engine)
              : null;
      return direct != null
          ? direct
          : run.apply(
              Programs.sequence(volcano(engine), VolatileFilters.calc(metadata)), collapsed);
    };
  }

  /** The steps of the program that lead from one logical plan to another. */
  public static Program rewrite(Engine engine, JoinMode mode, RelMetadataProvider metadata) {
    return (planner, rel, traits, materializations, lattices) -> {
      BiFunction<Program, RelNode, RelNode> run =
          (step, input) -> step.run(planner, input, traits, materializations, lattices);
      RelNode rewritten = rewrite(rel, engine.options(), mode, metadata, run);
      return rewritten == null ? rel : rewritten;
    };
  }

  /** Makes a planner keep the order and the method of the binary joins that it is given. */
  public static void removeJoinOrderRules(RelOptPlanner planner) {
    JOIN_ORDER_RULES.forEach(planner::removeRule);
    // Volcano takes sorting to be free, and a merge join's code fails to compile for some keys.
    planner.removeRule(EnumerableRules.ENUMERABLE_MERGE_JOIN_RULE);
  }

  /**
   * The logical plan with its sub-queries removed and its joins collapsed and chosen, or null if it
   * is left to Calcite. A stream is, since the node reads each atom to its end.
   */
  private static @Nullable RelNode rewrite(
      RelNode root,
      EngineOptions options,
      JoinMode mode,
      RelMetadataProvider metadata,
      BiFunction<Program, RelNode, RelNode> run) {
    RelNode rel = root;
    PlanFeatures features = new PlanFeatures(rel);
    if (mode == JoinMode.NEVER || features.streams) {
      return null;
    }
    if (features.subQueries) {
      if (features.columnar && options.uses(Optimization.SUB_QUERY_JOINS)) {
        rel = SubQueryJoins.apply(rel);
      }
      rel = run.apply(Programs.subQuery(metadata), rel);
    }
    if (features.hidesColumns || !features.columnar) {
      rel = run.apply(DECORRELATE_AND_TRIM, rel);
      features = new PlanFeatures(rel);
    }
    HepProgramBuilder rules = HepProgram.builder();
    if (features.rewritable) {
      rules.addRuleCollection(List.of(REDUCE_AVERAGES, CoreRules.UNION_TO_DISTINCT));
      boolean early =
          options.uses(Optimization.EARLY_GROUPING)
              && options.uses(Optimization.AGGREGATE_PUSHDOWN);
      if (features.columnar) {
        rules.addRuleInstance(new DistinctAggregateRule(early));
      }
      if (features.columnar && early) {
        rules.addRuleInstance(new GroupingSetsRule());
      }
    }
    List<RelOptRule> pushDown =
        new ArrayList<>(
            List.of(
                FILTER_INTO_OUTER_JOIN,
                VolatileFilters.SPLIT,
                VolatileFilters.PAST_PROJECT,
                VolatileFilters.PAST_AGGREGATE));
    rules.addMatchOrder(HepMatchOrder.TOP_DOWN);
    if (features.outerJoins) {
      rules.addRuleCollection(pushDown);
    }
    pushDown.add(0, collapseRule(options, features.columnar));
    Program collapse = Programs.of(rules.addRuleCollection(pushDown).build(), true, metadata);
    rel = run.apply(collapse, rel);
    if (features.columnar
        && options.uses(Optimization.LOOKUP_JOINS)
        && options.uses(Optimization.GROUP_RESTRICTION)) {
      RelNode restricted = GroupRestriction.apply(rel);
      rel = restricted.equals(rel) ? rel : run.apply(collapse, restricted);
    }
    return JoinChoice.apply(rel, options, mode, ColumnarTable.class);
  }

  /** An outer join alone is taken only over our own tables: another source may run it better. */
  public static RelOptRule collapseRule(EngineOptions options, boolean columnar) {
    CollapseJoinsRule.LookUps lookUps =
        columnar ? CollapseJoinsRule.LookUps.ALL : CollapseJoinsRule.LookUps.ABOVE_INNER_JOINS;
    return CollapseJoinsRule.Config.of(options.machines())
        .withAggregates(options.uses(Optimization.AGGREGATE_PUSHDOWN))
        .withLookUps(
            options.uses(Optimization.LOOKUP_JOINS) ? lookUps : CollapseJoinsRule.LookUps.NONE)
        .toRule();
  }

  private static Program volcano(Engine engine) {
    return (planner, rel, traits, materializations, lattices) -> {
      removeJoinOrderRules(planner);
      planner.addRule(EnumerableHeteroHyperRectangleJoin.rule(engine));
      materializations.forEach(planner::addMaterialization);
      lattices.forEach(planner::addLattice);
      planner.setRoot(rel);
      planner.setRoot(rel.getTraitSet().equals(traits) ? rel : planner.changeTraits(rel, traits));
      RelNode best = planner.chooseDelegate().findBestExp();
      planner.addRule(RestoreInputsRule.INSTANCE);
      return best;
    };
  }
}
