package io.hyperrect.driver.session;

import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumUtils;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.rules.PruneEmptyRules;
import org.jspecify.annotations.Nullable;

/** Adds the total's row that Calcite leaves out of a ROLLUP or a CUBE of no rows. */
public final class GrandTotal extends SingleRel implements EnumerableRel {
  private static final RelOptRule PRUNE_WITHOUT_TOTAL =
      PruneEmptyRules.RemoveEmptySingleRule.RemoveEmptySingleRuleConfig.AGGREGATE
          .withOperandFor(Aggregate.class, aggregate -> !aggregate.hasEmptyGroup())
          .toRule();

  private GrandTotal(RelNode aggregate) {
    super(aggregate.getCluster(), aggregate.getTraitSet(), aggregate);
  }

  /** Keeps a planner from dropping the total of an input that it knows to be empty. */
  static void keepIn(RelOptPlanner planner) {
    if (planner.removeRule(PruneEmptyRules.AGGREGATE_INSTANCE)) {
      planner.addRule(PRUNE_WITHOUT_TOTAL);
    }
  }

  /** The aggregate, mended if it needs that. */
  static RelNode above(Aggregate aggregate) {
    return aggregate.getGroupType() != Aggregate.Group.SIMPLE
            && aggregate.hasEmptyGroup()
            && aggregate.getAggCallList().stream()
                .allMatch(call -> call.getType().isNullable() || ofNoRows(call) != null)
        ? new GrandTotal(aggregate)
        : aggregate;
  }

  /** Called by generated code. */
  public static Enumerable<Object> orElse(Enumerable<Object> groups, Object total) {
    List<Object> rows = groups.toList();
    if (rows.isEmpty()) {
      rows.add(total);
    }
    return Linq4j.asEnumerable(rows);
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new GrandTotal(sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer prefer) {
    Result child = implementor.visitChild(this, 0, (EnumerableRel) getInput(), prefer);
    Aggregate aggregate = (Aggregate) getInput();
    List<Expression> total = new ArrayList<>();
    for (int field = 0; field < getRowType().getFieldCount(); field++) {
      int call = field - aggregate.getGroupCount();
      Long value = call < 0 ? null : ofNoRows(aggregate.getAggCallList().get(call));
      Type type = child.physType.getJavaFieldType(field);
      total.add(
          value == null
              ? Expressions.constant(null, type)
              : EnumUtils.convert(
                  Expressions.constant(value, long.class), child.physType.fieldClass(field)));
    }
    BlockBuilder code = new BlockBuilder();
    Expression groups = code.append("groups", child.block);
    code.add(Expressions.call(GrandTotal.class, "orElse", groups, child.physType.record(total)));
    return implementor.result(child.physType, code.toBlock());
  }

  /** A call's result in the total of no rows, where that is a number. */
  private static @Nullable Long ofNoRows(AggregateCall call) {
    return switch (call.getAggregation().getKind()) {
      case COUNT, REGR_COUNT, SUM0 -> 0L;
      case GROUPING -> (1L << call.getArgList().size()) - 1;
      default -> null;
    };
  }
}
