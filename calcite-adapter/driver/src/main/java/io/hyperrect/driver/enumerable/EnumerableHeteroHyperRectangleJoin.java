package io.hyperrect.driver.enumerable;

import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.LogicalHeteroHyperRectangleJoin;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.DeriveMode;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgramBuilder;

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

  @Override
  public DeriveMode getDeriveMode() {
    return DeriveMode.PROHIBITED;
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    SourceBuilder sources = new SourceBuilder(engine.options());
    JavaTypeFactory types = implementor.getTypeFactory();
    ColumnarPlan plan =
        new ColumnarPlan(
            sources.join(this),
            getRowType().getFieldCount(),
            engine,
            new GeneratedCode(getCluster().getRexBuilder(), types, implementor.getConformance()));
    BlockBuilder block = new BlockBuilder();
    List<Expression> inputs = new ArrayList<>();
    for (EnumerableRel input : sources.rowInputs()) {
      Result result = input.implement(implementor, Prefer.ARRAY);
      Expression rows = block.append("atom" + inputs.size(), result.block);
      inputs.add(result.physType.convertTo(rows, JavaRowFormat.ARRAY));
    }
    block.add(
        Expressions.return_(
            null,
            Expressions.call(
                implementor.stash(plan, ColumnarPlan.class),
                "bind",
                DataContext.ROOT,
                Expressions.newArrayInit(Object.class, inputs),
                Expressions.newArrayInit(
                    Object.class, translate(sources.correlated(), implementor, block)))));
    return implementor.result(
        PhysTypeImpl.of(types, getRowType(), JavaRowFormat.ARRAY), block.toBlock());
  }

  /** Code for expressions that read only the rows of enclosing queries. */
  private List<Expression> translate(
      List<RexNode> correlated, EnumerableRelImplementor implementor, BlockBuilder block) {
    if (correlated.isEmpty()) {
      return List.of();
    }
    RexBuilder rexBuilder = getCluster().getRexBuilder();
    RexProgramBuilder program =
        new RexProgramBuilder(rexBuilder.getTypeFactory().builder().build(), rexBuilder);
    correlated.forEach(expression -> program.addProject(expression, null));
    return RexToLixTranslator.translateProjects(
            program.getProgram(),
            implementor.getTypeFactory(),
            implementor.getConformance(),
            block,
            null,
            null,
            DataContext.ROOT,
            new RexToLixTranslator.InputGetterImpl(Map.of()),
            implementor::getCorrelVariableGetter)
        .stream()
        .map(Expressions::box)
        .toList();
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
