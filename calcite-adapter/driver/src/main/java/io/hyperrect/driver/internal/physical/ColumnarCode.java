package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.expression.GeneratedCode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgramBuilder;

/** Generates the code by which Calcite's operators feed a {@link ColumnarPlan} and read it. */
final class ColumnarCode {
  private ColumnarCode() {}

  /**
   * {@code executable} gives the form in which Calcite runs one of the planner's foreign operators.
   */
  static Result implement(
      RelNode root,
      PhysicalPlanner planner,
      UnaryOperator<RelNode> executable,
      EnumerableRelImplementor implementor) {
    RexBuilder rexBuilder = root.getCluster().getRexBuilder();
    GeneratedCode code =
        new GeneratedCode(rexBuilder, implementor.getTypeFactory(), implementor.getConformance());
    ColumnarPlan plan = new ColumnarPlan(planner.plan(root), planner.engine(), code);
    BlockBuilder block = new BlockBuilder();
    List<Expression> inputs = new ArrayList<>();
    for (RelNode input : planner.foreign()) {
      Result result =
          ((EnumerableRel) executable.apply(input)).implement(implementor, Prefer.ARRAY);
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
                    Object.class,
                    translate(planner.correlated(), rexBuilder, implementor, block)))));
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), root.getRowType(), JavaRowFormat.ARRAY),
        block.toBlock());
  }

  /** Code for expressions that read only the rows of enclosing queries. */
  private static List<Expression> translate(
      List<RexNode> correlated,
      RexBuilder rexBuilder,
      EnumerableRelImplementor implementor,
      BlockBuilder block) {
    if (correlated.isEmpty()) {
      return List.of();
    }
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
}
