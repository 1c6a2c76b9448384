package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.schedule.Engine;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.DeriveMode;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;

/**
 * A {@link HeteroHyperRectangleJoin} that an {@link Engine} runs in a host's plan, together with
 * the operators below it that can run on columns.
 */
public final class EnumerableHeteroHyperRectangleJoin extends HeteroHyperRectangleJoin
    implements EnumerableRel {
  private final Engine engine;
  private final Map<String, String> placement;

  private EnumerableHeteroHyperRectangleJoin(
      RelOptCluster cluster,
      RelTraitSet traits,
      List<RelNode> inputs,
      JoinSpec spec,
      Engine engine,
      Map<String, String> placement) {
    super(cluster, traits, inputs, spec, engine.options().machines());
    this.engine = engine;
    this.placement = placement;
  }

  /** The rule that converts a logical node for a Volcano planner. */
  public static RelOptRule rule(Engine engine) {
    return ConverterRule.Config.INSTANCE
        .withConversion(
            LogicalHeteroHyperRectangleJoin.class,
            Convention.NONE,
            EnumerableConvention.INSTANCE,
            "EnumerableHeteroHyperRectangleJoinRule")
        .withRuleFactory(config -> new Rule(config, engine))
        .toRule();
  }

  /** The executable form of a node, over inputs in the Enumerable convention. */
  static RelNode create(HeteroHyperRectangleJoin node, List<RelNode> inputs, Engine engine) {
    RelOptCluster cluster = node.getCluster();
    return new EnumerableHeteroHyperRectangleJoin(
        cluster,
        cluster.traitSetOf(EnumerableConvention.INSTANCE),
        inputs,
        node.spec(),
        engine,
        Map.of());
  }

  /** A node as it is printed, with the terms that say where it runs. */
  static RelNode placed(
      HeteroHyperRectangleJoin node, Engine engine, Map<String, String> placement) {
    return new EnumerableHeteroHyperRectangleJoin(
        node.getCluster(), node.getTraitSet(), node.getInputs(), node.spec(), engine, placement);
  }

  @Override
  protected EnumerableHeteroHyperRectangleJoin copy(
      RelTraitSet traits, List<RelNode> newInputs, JoinSpec newSpec) {
    return new EnumerableHeteroHyperRectangleJoin(
        getCluster(), traits, newInputs, newSpec, engine, placement);
  }

  @Override
  protected Map<String, String> placement() {
    return placement;
  }

  @Override
  public void register(RelOptPlanner planner) {
    planner.addRule(RestoreInputsRule.INSTANCE);
  }

  @Override
  public DeriveMode getDeriveMode() {
    return DeriveMode.PROHIBITED;
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    PhysicalPlanner planner =
        new PhysicalPlanner(
            engine, getCluster().getRexBuilder(), rel -> !PhysicalPlanner.supports(rel));
    return ColumnarCode.implement(this, planner, UnaryOperator.identity(), implementor);
  }

  /** Converts the logical node. */
  private static final class Rule extends ConverterRule {
    private final Engine engine;

    Rule(Config config, Engine engine) {
      super(config);
      this.engine = engine;
    }

    @Override
    public RelNode convert(RelNode rel) {
      RelTraitSet traits = rel.getCluster().traitSetOf(EnumerableConvention.INSTANCE);
      return create(
          (HeteroHyperRectangleJoin) rel,
          rel.getInputs().stream().map(input -> convert(input, traits)).toList(),
          engine);
    }
  }
}
