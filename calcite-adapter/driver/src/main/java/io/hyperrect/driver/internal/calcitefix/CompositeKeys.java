package io.hyperrect.driver.internal.calcitefix;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import io.hyperrect.internal.rex.KeyTypes;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableAggregate;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Prefer;
import org.apache.calcite.adapter.enumerable.EnumerableRel.Result;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.tree.BlockStatement;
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
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.BuiltInMethod;
import org.jspecify.annotations.Nullable;

/**
 * Mends the code of the plan below it, for keys that hold an ARRAY, a MAP or a ROW. Calcite
 * compares a ROW in such a key by identity, and its code for more than six fields does not compile.
 */
final class CompositeKeys extends SingleRel implements EnumerableRel {
  private static final List<BuiltInMethod> LISTS =
      List.of(
          BuiltInMethod.LIST2,
          BuiltInMethod.LIST3,
          BuiltInMethod.LIST4,
          BuiltInMethod.LIST5,
          BuiltInMethod.LIST6,
          BuiltInMethod.LIST_N);

  CompositeKeys(RelNode input) {
    super(input.getCluster(), input.getTraitSet(), input);
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new CompositeKeys(sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result child = implementor.visitChild(this, 0, (EnumerableRel) getInput(), prefer);
    Mender mender = new Mender(groupsByComposite(getInput()));
    BlockStatement code = child.block.accept(mender);
    checkState(
        mender.matched || !mender.hasComposites,
        "Calcite's code for a key of rows or lists has changed");
    return new Result(code, child.physType, child.format);
  }

  private static boolean groupsByComposite(RelNode node) {
    return (node instanceof EnumerableAggregate aggregate
            && SqlTypeUtil.projectTypes(
                    aggregate.getInput().getRowType(), aggregate.getGroupSet().asList())
                .stream()
                .anyMatch(KeyTypes::isCompositeKey))
        || node.getInputs().stream().anyMatch(CompositeKeys::groupsByComposite);
  }

  private static boolean isComposite(Expression field) {
    return !Comparable.class.isAssignableFrom(Types.toClass(Primitive.box(field.getType())));
  }

  /** Makes such a key an {@link ObjectKey}, or has its hash table compare it by value. */
  private static final class Mender extends Shuttle {
    /** Those of a {@code groupBy} without a comparer. */
    private static final int GROUP_BY_OPERANDS = 4;

    private final boolean hasComposites;
    private boolean matched;

    Mender(boolean hasComposites) {
      this.hasComposites = hasComposites;
    }

    @Override
    public Expression visit(
        MethodCallExpression call, @Nullable Expression target, List<Expression> operands) {
      if (LISTS.stream().anyMatch(list -> list.method.equals(call.method))) {
        List<Expression> fields =
            operands.get(0) instanceof NewArrayExpression array
                    && call.method.equals(BuiltInMethod.LIST_N.method)
                ? requireNonNull(array.expressions)
                : operands;
        if (fields.stream().anyMatch(CompositeKeys::isComposite)) {
          matched = true;
          return Expressions.new_(ObjectKey.class, Expressions.newArrayInit(Object.class, fields));
        }
      }
      // A key of one field is not a list, so the hash table is told how to compare it.
      if (call.method.equals(BuiltInMethod.GROUP_BY2.method)
          && operands.size() == GROUP_BY_OPERANDS
          && hasComposites) {
        matched = true;
        List<Expression> more = new ArrayList<>(operands);
        more.add(Expressions.field(null, ObjectKey.class, "BY_VALUE"));
        return super.visit(call, target, more);
      }
      return super.visit(call, target, operands);
    }
  }
}
