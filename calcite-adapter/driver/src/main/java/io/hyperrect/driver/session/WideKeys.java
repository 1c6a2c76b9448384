package io.hyperrect.driver.session;

import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.MethodCallExpression;
import org.apache.calcite.linq4j.tree.NewArrayExpression;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.linq4j.tree.Shuttle;
import org.apache.calcite.linq4j.tree.Types;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.util.BuiltInMethod;
import org.jspecify.annotations.Nullable;

/**
 * Mends the code of the plan below it. Calcite builds a key of more than six fields from an array
 * of {@code Comparable}, which does not compile if one is an ARRAY, a MAP or a ROW.
 */
final class WideKeys extends SingleRel implements EnumerableRel {
  WideKeys(RelNode input) {
    super(input.getCluster(), input.getTraitSet(), input);
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new WideKeys(sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result child = implementor.visitChild(this, 0, (EnumerableRel) getInput(), prefer);
    return new Result(child.block.accept(new Mender()), child.physType, child.format);
  }

  private static boolean isComparable(Expression field) {
    return Comparable.class.isAssignableFrom(Types.toClass(Primitive.box(field.getType())));
  }

  /** Builds such a key from an array of objects. */
  private static final class Mender extends Shuttle {
    @Override
    public Expression visit(
        MethodCallExpression call, @Nullable Expression target, List<Expression> operands) {
      if (call.method.equals(BuiltInMethod.LIST_N.method)
          && operands.get(0) instanceof NewArrayExpression array
          && array.expressions != null
          && !array.expressions.stream().allMatch(WideKeys::isComparable)) {
        return Expressions.new_(
            ObjectKey.class, Expressions.newArrayInit(Object.class, array.expressions));
      }
      return super.visit(call, target, operands);
    }
  }
}
