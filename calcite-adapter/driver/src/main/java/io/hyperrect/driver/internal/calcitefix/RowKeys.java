package io.hyperrect.driver.internal.calcitefix;

import io.hyperrect.engine.function.scalar.CodeCorrections;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableCalc;
import org.apache.calcite.adapter.enumerable.EnumerableHashJoin;
import org.apache.calcite.adapter.enumerable.EnumerableNestedLoopJoin;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinInfo;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexProgram;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Calcite's joins and groups find keys by Java's {@code equals}, for which 0.0 and -0.0 differ, and
 * so do 1.5 and 1.50. They get keys in one form instead.
 */
final class RowKeys {
  private RowKeys() {}

  static Aggregate mend(Aggregate aggregate) {
    RelNode input = aggregate.getInput();
    List<RexNode> fields = fieldsOf(input);
    for (int key : aggregate.getGroupSet()) {
      RexNode field = fields.get(key);
      if (hasSeveralForms(field.getType()) && !SqlTypeUtil.isArray(field.getType())) {
        fields.set(key, keyOf(field, Math.max(0, field.getType().getScale()), input));
      }
    }
    return (Aggregate) aggregate.copy(aggregate.getTraitSet(), List.of(project(input, fields)));
  }

  static RelNode mend(Join join) {
    RexBuilder rexBuilder = join.getCluster().getRexBuilder();
    List<RexNode> left = fieldsOf(join.getLeft());
    List<RexNode> right = fieldsOf(join.getRight());
    int width = left.size();
    List<RexNode> conditions = new ArrayList<>();
    List<RexCall> keys = new ArrayList<>();
    for (RexNode written : RelOptUtil.conjunctions(join.getCondition())) {
      RexNode condition =
          written instanceof RexCall call
              ? RelOptUtil.collapseExpandedIsNotDistinctFromExpr(call, rexBuilder)
              : written;
      JoinInfo parts = JoinInfo.of(join.getLeft(), join.getRight(), condition);
      if (join instanceof EnumerableHashJoin
          && condition instanceof RexCall equality
          && parts.leftKeys.size() == 1
          && hasSeveralForms(left.get(parts.leftKeys.get(0)).getType())) {
        left.add(keyOf(left.get(parts.leftKeys.get(0)), 0, join));
        right.add(keyOf(right.get(parts.rightKeys.get(0)), 0, join));
        keys.add(equality);
      } else {
        conditions.add(condition.accept(new CodeCorrections(rexBuilder)));
      }
    }
    conditions.replaceAll(each -> RexUtil.shift(each, width, keys.size()));
    for (int i = 0; i < keys.size(); i++) {
      int place = right.size() - keys.size() + i;
      conditions.add(
          rexBuilder.makeCall(
              keys.get(i).getOperator(),
              new RexInputRef(width + i, left.get(width + i).getType()),
              new RexInputRef(left.size() + place, right.get(place).getType())));
    }
    if (join instanceof EnumerableNestedLoopJoin && join.getJoinType().generatesNullsOnLeft()) {
      // It keeps its unmatched right rows in a set by identity, and equal rows of one column can
      // be one object. With one more column, each is an array of its own.
      right.add(rexBuilder.makeLiteral(true));
    }
    RelNode joined =
        join.copy(
            join.getTraitSet(),
            RexUtil.composeConjunction(rexBuilder, conditions),
            project(join.getLeft(), left),
            project(join.getRight(), right),
            join.getJoinType(),
            join.isSemiJoinDone());
    List<RexNode> fields = fieldsOf(joined);
    fields.subList(width, width + keys.size()).clear();
    return project(joined, fields.subList(0, join.getRowType().getFieldCount()));
  }

  private static boolean hasSeveralForms(RelDataType type) {
    RelDataType element = type.getComponentType();
    return element == null
        ? SqlTypeUtil.isApproximateNumeric(type) || SqlTypeUtil.isDecimal(type)
        : SqlTypeUtil.isArray(type);
  }

  private static RexNode keyOf(RexNode value, int scale, RelNode owner) {
    RexBuilder rexBuilder = owner.getCluster().getRexBuilder();
    return rexBuilder.makeCall(
        value.getType(),
        CodeCorrections.KEY,
        List.of(value, rexBuilder.makeExactLiteral(BigDecimal.valueOf(scale))));
  }

  private static List<RexNode> fieldsOf(RelNode rel) {
    return new ArrayList<>(rel.getCluster().getRexBuilder().identityProjects(rel.getRowType()));
  }

  static RelNode project(RelNode input, List<RexNode> values) {
    return RexUtil.isIdentity(values, input.getRowType())
        ? input
        : EnumerableCalc.create(
            input,
            RexProgram.create(
                input.getRowType(),
                values,
                null,
                (List<String>) null,
                input.getCluster().getRexBuilder()));
  }
}
