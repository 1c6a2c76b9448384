package io.hyperrect.driver.internal.optimize;

import io.hyperrect.driver.internal.calcitefix.Draws;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AsofJoin;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.apache.calcite.util.Util;

/**
 * Runs an ASOF join as a window and an equi-join.
 *
 * <p>Both sides' rows are sorted together by time, within each key. A running maximum of the right
 * side's times then tells each left row the time of its match, and an equi-join fetches that row.
 * Calcite's own operator compares all pairs of a key, and for {@code l.t >= r.t} keeps the
 * farthest.
 */
final class AsofJoins {
  private final AsofJoin join;
  private final RelBuilder builder;
  private final int leftCount;

  /** Each side's keys and then its time, over its own fields. */
  private final List<RexNode> leftValues = new ArrayList<>();

  private final List<RexNode> rightValues = new ArrayList<>();

  /** The comparison of the times, with the left one first. */
  private final SqlKind order;

  private AsofJoins(AsofJoin join) {
    this.join = join;
    builder = RelFactories.LOGICAL_BUILDER.create(join.getCluster(), null);
    leftCount = join.getLeft().getRowType().getFieldCount();
    RelOptUtil.conjunctions(join.getCondition()).forEach(this::addOperands);
    order = addOperands(join.getMatchCondition());
  }

  /** The plan without ASOF joins, in its sub-queries too. */
  static RelNode remove(RelNode rel) {
    List<RelNode> inputs = rel.getInputs().stream().map(AsofJoins::remove).toList();
    RelNode copy = inputs.equals(rel.getInputs()) ? rel : rel.copy(rel.getTraitSet(), inputs);
    if (copy instanceof AsofJoin asof) {
      return new AsofJoins(asof).build();
    }
    return copy.accept(
        new RexShuttle() {
          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            RelNode inner = remove(query.rel);
            return super.visitSubQuery(inner.equals(query.rel) ? query : query.clone(inner));
          }
        });
  }

  private SqlKind addOperands(RexNode comparison) {
    List<RexNode> operands = ((RexCall) comparison).getOperands();
    int left = RelOptUtil.InputFinder.bits(operands.get(0)).nextSetBit(leftCount) < 0 ? 0 : 1;
    leftValues.add(operands.get(left));
    rightValues.add(RexUtil.shift(operands.get(1 - left), -leftCount));
    return left == 0 ? comparison.getKind() : comparison.getKind().reverse();
  }

  private RelNode build() {
    // The right side is computed twice.
    if (Draws.areBelow(join.getRight())) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "The right side of an ASOF JOIN cannot use RANDOM or TABLESAMPLE. Keep it with CREATE TABLE AS.");
    }
    pushLeftWithTimeOfMatch();
    pushRightWithDistinctTimes();
    int keys = leftValues.size() - 1;
    List<RexNode> conditions = new ArrayList<>();
    conditions.add(RexUtil.shift(join.getCondition(), leftCount, 1));
    conditions.add(
        builder.equals(
            builder.field(2, 0, leftCount), RexUtil.shift(rightValues.get(keys), leftCount + 1)));
    // The left side's columns have passed a union with NULLs.
    List<RelDataType> types =
        new ArrayList<>(RelOptUtil.getFieldTypeList(builder.peek(1).getRowType()));
    types.addAll(RelOptUtil.getFieldTypeList(builder.peek().getRowType()));
    builder.join(
        join.getJoinType() == JoinRelType.ASOF ? JoinRelType.INNER : JoinRelType.LEFT,
        RexUtil.fixUp(builder.getRexBuilder(), conditions, types));
    return builder.projectExcept(builder.field(leftCount)).convert(join.getRowType(), true).build();
  }

  /** The left side, with one more field. */
  private void pushLeftWithTimeOfMatch() {
    int keys = leftValues.size() - 1;
    // Among equal times, the rows that may match come before the left side's.
    boolean inclusive =
        order == SqlKind.GREATER_THAN_OR_EQUAL || order == SqlKind.LESS_THAN_OR_EQUAL;
    builder.push(join.getLeft()).projectPlus(leftValues).projectPlus(builder.literal(1));
    builder.push(join.getRight());
    List<RexNode> right = new ArrayList<>();
    join.getLeft().getRowType().getFieldList().forEach(field -> right.add(nullOf(field.getType())));
    right.addAll(rightValues);
    right.add(builder.literal(inclusive ? 0 : 2));
    builder.project(right).union(true);

    RexNode time = builder.field(leftCount + keys);
    RexNode side = builder.field(leftCount + keys + 1);
    RexNode isLeft = builder.equals(side, builder.literal(1));
    boolean backward = order == SqlKind.GREATER_THAN_OR_EQUAL || order == SqlKind.GREATER_THAN;
    RexNode nearest =
        builder
            .aggregateCall(
                backward ? SqlStdOperatorTable.MAX : SqlStdOperatorTable.MIN,
                builder.call(SqlStdOperatorTable.CASE, isLeft, nullOf(time.getType()), time))
            .over()
            .partitionBy(builder.fields().subList(leftCount, leftCount + keys))
            .orderBy(builder.nullsFirst(backward ? time : builder.desc(time)), side)
            .rowsTo(builder.currentRow())
            .toRex();
    builder.projectPlus(nearest).filter(isLeft);
    builder.project(
        builder.fields(ImmutableBitSet.range(leftCount).set(leftCount + keys + 2).asList()));
  }

  /** The right side, with one row for each key and time. */
  private void pushRightWithDistinctTimes() {
    builder.push(join.getRight());
    builder.projectPlus(
        builder
            .aggregateCall(SqlStdOperatorTable.ROW_NUMBER)
            .over()
            .partitionBy(rightValues)
            .rowsTo(builder.currentRow())
            .toRex());
    RexNode number = Util.last(builder.fields());
    builder
        .filter(builder.equals(number, builder.literal(1)))
        .project(Util.skipLast(builder.fields()));
  }

  private RexNode nullOf(RelDataType type) {
    return builder
        .getRexBuilder()
        .makeNullLiteral(builder.getTypeFactory().createTypeWithNullability(type, true));
  }
}
