package io.hyperrect.driver.internal.optimize;

import com.google.common.collect.Sets;
import io.hyperrect.driver.internal.calcitefix.LoopInvariants;
import io.hyperrect.driver.internal.database.DatabasePushdown;
import io.hyperrect.driver.internal.lowering.AggregateLowering;
import io.hyperrect.driver.internal.lowering.WindowLowering;
import io.hyperrect.driver.internal.physical.ColumnarRegions;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.physical.EnumerableHeteroHyperRectangleJoin;
import io.hyperrect.driver.internal.physical.RestoreInputsRule;
import io.hyperrect.driver.internal.physical.SortedInputs;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Engine;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.internal.rex.Backports;
import io.hyperrect.internal.rule.Correlations;
import io.hyperrect.internal.rule.DisjunctiveJoinRule;
import io.hyperrect.internal.rule.DistinctAggregateRule;
import io.hyperrect.internal.rule.EmptyProjectionRule;
import io.hyperrect.internal.rule.GroupRestriction;
import io.hyperrect.internal.rule.GroupingSetsRule;
import io.hyperrect.internal.rule.JoinMode;
import io.hyperrect.internal.rule.VolatileFilters;
import io.hyperrect.rel.CollapseJoinsRule;
import io.hyperrect.rel.JoinMetadata;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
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
import org.apache.calcite.rel.rules.FilterJoinRule;
import org.apache.calcite.rel.rules.JoinPushThroughJoinRule;
import org.apache.calcite.rel.rules.UnionToDistinctRule;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.tools.Program;

/** The planner program: Calcite's standard one, with the joins collapsed before Volcano runs. */
public final class JoinPrograms {
  private static final RelMetadataProvider METADATA =
      PulledUpPredicates.addTo(JoinMetadata.DEFAULT);

  /** Brings a filter down to the inner joins below an outer join. */
  private static final RelOptRule FILTER_INTO_OUTER_JOIN =
      FilterJoinRule.FilterIntoJoinRule.FilterIntoJoinRuleConfig.DEFAULT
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

  /** Naming a rule in {@code CoreRules} would load all of them. */
  private static final RelOptRule UNION_TO_DISTINCT = UnionToDistinctRule.Config.DEFAULT.toRule();

  private JoinPrograms() {}

  /**
   * The driver's program. Volcano sees only what cannot run on columns, and so most often nothing.
   */
  public static Program program(Engine engine, JoinMode mode) {
    return (planner, rel, traits, materializations, lattices) -> {
      PlanFeatures features = new PlanFeatures(rel);
      if ((!materializations.isEmpty()
              || !lattices.isEmpty()
              || !traits.contains(EnumerableConvention.INSTANCE)
              || features.streams)
          && !features.ownFunctions) {
        return hostProgram(engine, mode, METADATA)
            .run(planner, rel, traits, materializations, lattices);
      }
      BiFunction<Program, RelNode, RelNode> run =
          (step, input) -> step.run(planner, input, traits, materializations, lattices);
      EngineOptions options = engine.options();
      RelNode plain = WindowLowering.apply(LogicalRewrite.apply(rel, options, METADATA, run));
      RelNode lowered =
          AggregateLowering.apply(
              arrangeJoins(plain, options, mode, run), options.uses(Optimization.EARLY_GROUPING));
      RelNode divided =
          ColumnarRegions.apply(
              features.subQueries ? LoopInvariants.share(lowered) : lowered, traits, engine, mode);
      return divided instanceof EnumerableRel && divided.getInputs().isEmpty()
          ? divided
          : run.apply(
              Steps.sequence(volcano(engine, mode), VolatileFilters.calc(METADATA)),
              FieldTypes.align(divided));
    };
  }

  /**
   * The program for a host, which may plan the result again, and so gets operators that it knows.
   *
   * @param metadata the host's, to which the node's has been added
   */
  public static Program hostProgram(Engine engine, JoinMode mode, RelMetadataProvider metadata) {
    return (planner, rel, traits, materializations, lattices) -> {
      BiFunction<Program, RelNode, RelNode> run =
          (step, input) -> step.run(planner, input, traits, materializations, lattices);
      if (isLeftAlone(rel, mode)) {
        return run.apply(Correlations.standard(metadata), rel);
      }
      // Planning again turns a merging union into a plain one, with no sort above it.
      planner.removeRule(EnumerableRules.ENUMERABLE_MERGE_UNION_RULE);
      return SortedInputs.withoutOrders(
          run.apply(
              Steps.sequence(volcano(engine, mode), VolatileFilters.calc(metadata)),
              optimize(rel, engine.options(), mode, metadata, run)));
    };
  }

  /** The steps of the program that lead from one logical plan to another. */
  public static Program rewrite(Engine engine, JoinMode mode, RelMetadataProvider metadata) {
    return (planner, rel, traits, materializations, lattices) -> {
      BiFunction<Program, RelNode, RelNode> run =
          (step, input) -> step.run(planner, input, traits, materializations, lattices);
      if (isLeftAlone(rel, mode)) {
        return rel;
      }
      planner.addRule(EmptyProjectionRule.INSTANCE);
      if (new PlanFeatures(rel).subQueries
          && planner.getRules().contains(EnumerableRules.ENUMERABLE_JOIN_RULE)) {
        // Sub-queries leave windows and BOOLEAN keys. Calcite's merge join loses rows above the
        // first, which it takes to keep their input's order, and fails to compile for the second.
        planner.removeRule(EnumerableRules.ENUMERABLE_MERGE_JOIN_RULE);
      }
      return optimize(rel, engine.options(), mode, metadata, run);
    };
  }

  /** Makes a planner keep the order and the method of the binary joins that it is given. */
  public static void removeJoinOrderRules(RelOptPlanner planner) {
    // Volcano needs minutes to order a few joins with these, and the node has no use for them.
    // Commuting alone would also put the larger input on the side that is hashed.
    List.of(
            CoreRules.JOIN_COMMUTE,
            CoreRules.JOIN_ASSOCIATE,
            JoinPushThroughJoinRule.LEFT,
            JoinPushThroughJoinRule.RIGHT)
        .forEach(planner::removeRule);
    // Volcano takes sorting to be free, and a merge join's code fails to compile for some keys.
    planner.removeRule(EnumerableRules.ENUMERABLE_MERGE_JOIN_RULE);
  }

  /** A stream is left to Calcite, since the node reads each atom to its end. */
  private static boolean isLeftAlone(RelNode rel, JoinMode mode) {
    return mode == JoinMode.NEVER || new PlanFeatures(rel).streams;
  }

  /** The logical plan with its sub-queries removed and its joins collapsed and chosen. */
  private static RelNode optimize(
      RelNode root,
      EngineOptions options,
      JoinMode mode,
      RelMetadataProvider metadata,
      BiFunction<Program, RelNode, RelNode> run) {

    return arrangeJoins(LogicalRewrite.apply(root, options, metadata, run), options, mode, run);
  }

  /** The same for a plan that has no sub-queries. */
  private static RelNode arrangeJoins(
      RelNode root,
      EngineOptions options,
      JoinMode mode,
      BiFunction<Program, RelNode, RelNode> run) {
    PlanFeatures features = new PlanFeatures(root);
    boolean moves = features.columnar && options.uses(Optimization.FILTER_MOVES);
    RelNode rel = moves && features.outerJoins ? UnmatchedRows.filter(root) : root;

    HepProgramBuilder rules = HepProgram.builder();
    if (features.rewritable) {
      rules.addRuleCollection(List.of(REDUCE_AVERAGES, UNION_TO_DISTINCT));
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
                VolatileFilters.PAST_CORRELATE,
                VolatileFilters.PAST_AGGREGATE));
    if (moves) {
      pushDown.addAll(List.of(UnionFilterRule.INSTANCE, VolatileFilters.MERGE));
    }
    if (!features.joins && !features.rewritable && !features.databases) {
      // From the top down, the planner would start again after each step of each filter.
      return features.filters
          ? run.apply(Steps.rules(rules.addRuleCollection(pushDown)), rel)
          : rel;
    }
    rules.addMatchOrder(HepMatchOrder.TOP_DOWN);
    if (mode == JoinMode.NEVER) {
      pushDown.addAll(List.of(CoreRules.FILTER_INTO_JOIN, CoreRules.JOIN_CONDITION_PUSH));
      rel =
          run.apply(
              Steps.sequence(Steps.rules(rules.addRuleCollection(pushDown)), Backports.TRIM), rel);
      return features.databases ? DatabasePushdown.apply(rel) : rel;
    }
    if (features.outerJoins) {
      rules.addRuleCollection(pushDown);
    }
    if (features.columnar
        && features.disjunctions
        && options.uses(Optimization.DISJUNCTIVE_JOINS)) {
      rules.addRuleInstance(DisjunctiveJoinRule.INSTANCE);
    }
    pushDown.add(0, collapseRule(options, features.columnar));
    Program collapse = Steps.rules(rules.addRuleCollection(pushDown));
    rel = run.apply(collapse, rel);
    if (features.columnar
        && options.uses(Optimization.LOOKUP_JOINS)
        && options.uses(Optimization.GROUP_RESTRICTION)) {
      RelNode restricted = GroupRestriction.apply(rel);
      rel = restricted.equals(rel) ? rel : run.apply(collapse, restricted);
    }
    rel = JoinChoice.apply(rel, options, mode, ColumnarTable.class);
    return features.databases ? DatabasePushdown.apply(rel) : rel;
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

  private static Program volcano(Engine engine, JoinMode mode) {
    return (planner, rel, traits, materializations, lattices) -> {
      if (mode != JoinMode.NEVER) {
        removeJoinOrderRules(planner);
      }
      planner.addRule(EnumerableHeteroHyperRectangleJoin.rule(engine));
      planner.addRule(EmptyProjectionRule.INSTANCE);
      materializations.forEach(planner::addMaterialization);
      lattices.forEach(planner::addLattice);
      planner.setRoot(rel);
      if (!rel.getTraitSet().equals(traits)) {
        planner.setRoot(planner.changeTraits(rel, traits));
      }
      RelNode best = planner.chooseDelegate().findBestExp();
      planner.addRule(RestoreInputsRule.INSTANCE);
      return best;
    };
  }
}
