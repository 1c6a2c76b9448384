package io.hyperrect.driver.internal.calcitefix;

import com.google.common.collect.Streams;
import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Compares rows field by field, as SQL does: the result is NULL only if it depends on a NULL.
 * Calcite compares them as arrays, in which NULL is a value like any other.
 */
public final class RowComparison {
  private RowComparison() {}

  /** One of the six comparisons, or IS [NOT] DISTINCT FROM, of two rows with the same fields. */
  public static RexNode of(
      RexBuilder rexBuilder, SqlKind comparison, List<RexNode> left, List<RexNode> right) {
    if (!SqlKind.ORDER_COMPARISON.contains(comparison)) {
      List<RexNode> parts =
          Streams.zip(
                  left.stream(), right.stream(), (a, b) -> ofFields(rexBuilder, comparison, a, b))
              .toList();
      return comparison == SqlKind.EQUALS || comparison == SqlKind.IS_NOT_DISTINCT_FROM
          ? RexUtil.composeConjunction(rexBuilder, parts)
          : RexUtil.composeDisjunction(rexBuilder, parts);
    }
    SqlKind strict =
        comparison == SqlKind.LESS_THAN || comparison == SqlKind.LESS_THAN_OR_EQUAL
            ? SqlKind.LESS_THAN
            : SqlKind.GREATER_THAN;
    RexNode result = ofFields(rexBuilder, comparison, Util.last(left), Util.last(right));
    for (int i = left.size() - 2; i >= 0; i--) {
      RexNode tie = ofFields(rexBuilder, SqlKind.EQUALS, left.get(i), right.get(i));
      result =
          RexUtil.composeDisjunction(
              rexBuilder,
              List.of(
                  ofFields(rexBuilder, strict, left.get(i), right.get(i)),
                  RexUtil.composeConjunction(rexBuilder, List.of(tie, result))));
    }
    return result;
  }

  /** The fields of a row that the query spells out, or null for any other value. */
  static @Nullable List<RexNode> fieldsOf(RexBuilder rexBuilder, RexNode value) {
    if (value.isA(SqlKind.ROW)) {
      return ((RexCall) value).getOperands();
    }
    List<RexNode> uncast =
        value.isA(SqlKind.CAST) && value.getType().isStruct()
            ? fieldsOf(rexBuilder, ((RexCall) value).getOperands().get(0))
            : null;
    return uncast == null
        ? null
        : Streams.zip(
                uncast.stream(),
                value.getType().getFieldList().stream(),
                (field, target) -> cast(rexBuilder, field, target.getType()))
            .toList();
  }

  private static RexNode ofFields(
      RexBuilder rexBuilder, SqlKind comparison, RexNode left, RexNode right) {
    List<RexNode> leftFields = fieldsOf(rexBuilder, left);
    List<RexNode> rightFields = fieldsOf(rexBuilder, right);
    if (leftFields != null && rightFields != null) {
      return of(rexBuilder, comparison, leftFields, rightFields);
    }
    RelDataType common =
        rexBuilder.getTypeFactory().leastRestrictive(List.of(left.getType(), right.getType()));
    SqlOperator operator =
        switch (comparison) {
          case IS_DISTINCT_FROM -> SqlStdOperatorTable.IS_DISTINCT_FROM;
          case IS_NOT_DISTINCT_FROM -> SqlStdOperatorTable.IS_NOT_DISTINCT_FROM;
          default -> RelOptUtil.op(comparison, SqlStdOperatorTable.EQUALS);
        };
    return common == null
            || (SqlTypeUtil.isString(left.getType()) && SqlTypeUtil.isString(right.getType()))
        ? rexBuilder.makeCall(operator, left, right)
        : rexBuilder.makeCall(
            operator, cast(rexBuilder, left, common), cast(rexBuilder, right, common));
  }

  static RexNode cast(RexBuilder rexBuilder, RexNode value, RelDataType type) {
    return rexBuilder.ensureType(
        rexBuilder.getTypeFactory().createTypeWithNullability(type, value.getType().isNullable()),
        value,
        false);
  }
}
