package io.hyperrect.driver.internal.calcitefix;

import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.linq4j.function.Function1;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.BlockStatement;
import org.apache.calcite.linq4j.tree.Blocks;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.ParameterExpression;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.BiRel;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.type.RelDataType;

/**
 * WITH RECURSIVE, in place of Calcite's operator. That one runs an aggregate in the step only once,
 * feeds a UNION's duplicates to the next step, and fails where a query reads the result twice.
 */
final class Recursion extends BiRel implements EnumerableRel {
  private final RepeatUnion union;

  private final ParameterExpression lastStep;

  /** {@code lastStep} is the variable in which the step finds the rows of the step before. */
  Recursion(RepeatUnion union, ParameterExpression lastStep, RelNode seed, RelNode step) {
    super(union.getCluster(), union.getTraitSet(), seed, step);
    this.union = union;
    this.lastStep = lastStep;
    this.rowType = union.getRowType();
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new Recursion(union, lastStep, inputs.get(0), inputs.get(1));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    return result(
        implementor,
        getRowType(),
        Expressions.new_(
            RecursiveRows.class,
            Expressions.constant(union.all),
            Expressions.<Function0<?>>lambda(arrays(implementor, 0)),
            Expressions.<Function1<?, ?>>lambda(arrays(implementor, 1), lastStep)));
  }

  /** Code that computes an input anew. */
  private BlockStatement arrays(EnumerableRelImplementor implementor, int input) {
    Result child =
        implementor.visitChild(this, input, (EnumerableRel) getInput(input), Prefer.ARRAY);
    BlockBuilder code = new BlockBuilder();
    code.add(child.physType.convertTo(code.append("rows", child.block), JavaRowFormat.ARRAY));
    return code.toBlock();
  }

  private static Result result(
      EnumerableRelImplementor implementor, RelDataType rowType, Expression rows) {
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), rowType, JavaRowFormat.ARRAY),
        Blocks.toFunctionBlock(rows));
  }

  /** Takes the place of a scan of Calcite's table, which all readers of a recursion would share. */
  static final class LastStep extends AbstractRelNode implements EnumerableRel {
    private final ParameterExpression rows;

    LastStep(RelNode scan, ParameterExpression rows) {
      super(scan.getCluster(), scan.getTraitSet());
      this.rows = rows;
      rowType = scan.getRowType();
    }

    @Override
    public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
      return result(implementor, getRowType(), rows);
    }
  }
}
