package io.hyperrect.driver.enumerable;

import io.hyperrect.engine.coordinator.Cluster;
import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinRounds;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import java.util.List;
import java.util.Map;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.DeriveMode;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.sql.validate.SqlConformanceEnum;

/** A {@link HeteroHyperRectangleJoin} that an {@link Engine} runs. */
public final class EnumerableHeteroHyperRectangleJoin extends HeteroHyperRectangleJoin
    implements EnumerableRel {
  private final Engine engine;

  private EnumerableHeteroHyperRectangleJoin(
      RelOptCluster cluster,
      RelTraitSet traits,
      List<RelNode> inputs,
      JoinSpec spec,
      Engine engine) {
    super(cluster, traits, inputs, spec, engine.options().machines());
    this.engine = engine;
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
        cluster, cluster.traitSetOf(EnumerableConvention.INSTANCE), inputs, node.spec(), engine);
  }

  @Override
  protected EnumerableHeteroHyperRectangleJoin copy(
      RelTraitSet traits, List<RelNode> newInputs, JoinSpec newSpec) {
    return new EnumerableHeteroHyperRectangleJoin(getCluster(), traits, newInputs, newSpec, engine);
  }

  /** The planner's estimates, and the ways in which a cluster may split the node. */
  JoinRounds rounds() {
    RelMetadataQuery metadata = getCluster().getMetadataQuery();
    return engine.options().uses(Optimization.SEVERAL_ROUNDS)
        ? JoinRounds.of(this, metadata)
        : JoinRounds.single(this, metadata);
  }

  @Override
  protected Map<String, String> placement() {
    Cluster cluster = engine.cluster();
    if (cluster == null || getInputs().stream().anyMatch(RelSubset.class::isInstance)) {
      return Map.of();
    }
    RexBuilder builder = getCluster().getRexBuilder();
    GeneratedCode code =
        new GeneratedCode(
            builder, (JavaTypeFactory) builder.getTypeFactory(), SqlConformanceEnum.DEFAULT);
    return cluster.explain(
        new SourceBuilder(engine, code).join(this), rounds(), code, engine.options());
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
    return ColumnarCode.implement(this, engine, implementor);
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
