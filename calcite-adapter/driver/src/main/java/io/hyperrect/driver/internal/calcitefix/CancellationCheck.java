package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.driver.internal.physical.QueryVariables;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.AbstractEnumerable;
import org.apache.calcite.linq4j.DelegatingEnumerator;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.jspecify.annotations.Nullable;

/**
 * Passes rows on until the statement is cancelled. Calcite's operators never look at the
 * cancellation, so one of these stands on each side of those that can multiply rows.
 *
 * <p>It also asks for each row only once. A Calc computes its row anew for each who asks, so one of
 * these stands above any with a volatile function.
 */
public final class CancellationCheck extends SingleRel implements EnumerableRel {
  private CancellationCheck(RelNode input) {
    super(input.getCluster(), input.getTraitSet(), input);
  }

  public static RelNode above(RelNode input) {
    return input instanceof CancellationCheck ? input : new CancellationCheck(input);
  }

  /** Called by generated code. */
  public static <T> Enumerable<T> guard(Enumerable<T> rows, DataContext context) {
    if (!(context.get(QueryVariables.CANCELLATION) instanceof Cancellation cancellation)) {
      return rows;
    }
    return new AbstractEnumerable<>() {
      @Override
      public Enumerator<T> enumerator() {
        return new DelegatingEnumerator<>(rows.enumerator()) {
          private @Nullable T row;

          @Override
          public T current() {
            T known = row == null ? delegate.current() : row;
            row = known;
            return known;
          }

          @Override
          public boolean moveNext() {
            cancellation.check();
            row = null;
            return delegate.moveNext();
          }
        };
      }
    };
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new CancellationCheck(sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result child = implementor.visitChild(this, 0, (EnumerableRel) getInput(), prefer);
    BlockBuilder block = new BlockBuilder();
    Expression rows = block.append("rows", child.block);
    block.add(Expressions.call(CancellationCheck.class, "guard", rows, DataContext.ROOT));
    return new Result(block.toBlock(), child.physType, child.format);
  }
}
