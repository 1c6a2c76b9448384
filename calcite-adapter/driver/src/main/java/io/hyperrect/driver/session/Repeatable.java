package io.hyperrect.driver.session;

import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.AbstractEnumerable;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.function.Function0;
import org.apache.calcite.linq4j.tree.Blocks;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;

/**
 * Computes its input anew each time that it is read, as the step of a recursion must be. Calcite's
 * aggregates and set operations would run only once, before the first step has any rows.
 */
public final class Repeatable extends SingleRel implements EnumerableRel {
  Repeatable(RelNode input) {
    super(input.getCluster(), input.getTraitSet(), input);
  }

  /** Called by generated code. */
  public static <T> Enumerable<T> eachTime(Function0<Enumerable<T>> rows) {
    return new AbstractEnumerable<>() {
      @Override
      public Enumerator<T> enumerator() {
        return rows.apply().enumerator();
      }
    };
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new Repeatable(sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result child = implementor.visitChild(this, 0, (EnumerableRel) getInput(), prefer);
    Expression rows = Expressions.lambda(Function0.class, child.block);
    return new Result(
        Blocks.toFunctionBlock(Expressions.call(Repeatable.class, "eachTime", rows)),
        child.physType,
        child.format);
  }
}
