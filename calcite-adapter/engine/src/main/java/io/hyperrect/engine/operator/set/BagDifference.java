package io.hyperrect.engine.operator.set;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.aggregate.MergeAggregateOperator;
import io.hyperrect.engine.operator.aggregate.PartialAggregateOperator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;

/** The rows of one stream less those of another, by counting each row in a GROUP BY. */
public final class BagDifference {
  private BagDifference() {}

  /**
   * Each row as often as the left has it more than the right.
   *
   * @param onSurplus runs if the right has some row more often
   */
  public static BatchStream exceptAll(
      BatchStream left, BatchStream right, OperatorContext context, Runnable onSurplus) {
    RepeatOperator difference = new RepeatOperator(2, false);
    return counted(left, right, context)
        .flatMap(
            counts -> {
              long[] times = difference.times(counts);
              if (Arrays.stream(times).anyMatch(count -> count < 0)) {
                onSurplus.run();
              }
              return difference.repeat(counts, times);
            });
  }

  /** Once, each row of the left that the right lacks. */
  public static BatchStream except(BatchStream left, BatchStream right, OperatorContext context) {
    int width = context.rowType().getFieldCount();
    return counted(left, right, context)
        .map(
            counts -> {
              long[] taken = Numerics.unscaled(counts.column(width + 1));
              Selection rows = Selection.where(taken.length, row -> taken[row] == 0);
              return counts.project(Util.range(width)).gather(rows.rows(), rows.count());
            });
  }

  /** Each different row, with how often the left and the right have it. */
  private static BatchStream counted(BatchStream left, BatchStream right, OperatorContext context) {
    RelDataTypeFactory factory = context.environment().expressions().typeFactory();
    List<RelDataType> types = new ArrayList<>(RelOptUtil.getFieldTypeList(context.rowType()));
    int width = types.size();
    types.addAll(Collections.nCopies(2, factory.createSqlType(SqlTypeName.BOOLEAN)));
    Aggregation aggregation =
        new Aggregation(width, List.of(countWhere(width, factory), countWhere(width + 1, factory)));
    List<RexNode> columns =
        IntStream.range(0, types.size())
            .<RexNode>mapToObj(column -> new RexInputRef(column, types.get(column)))
            .toList();
    BatchStream both =
        BatchStream.concat(
            List.of(left.map(rows -> tagged(rows, true)), right.map(rows -> tagged(rows, false))),
            side -> side);
    BatchStream states =
        new PartialAggregateOperator(List.of(), columns, aggregation).states(both, context);
    return new MergeAggregateOperator(aggregation, types, true, true).merge(states, context);
  }

  private static AggregateCall countWhere(int filter, RelDataTypeFactory factory) {
    return AggregateCall.create(
        SqlStdOperatorTable.COUNT,
        false,
        false,
        false,
        List.of(),
        List.of(),
        filter,
        null,
        RelCollations.EMPTY,
        factory.createSqlType(SqlTypeName.BIGINT),
        null);
  }

  private static Batch tagged(Batch rows, boolean left) {
    return with(with(rows, truth(left, rows.rowCount())), truth(!left, rows.rowCount()));
  }

  private static Column truth(boolean value, int count) {
    int[] values = new int[count];
    Arrays.fill(values, value ? 1 : 0);
    return new IntColumn(Encoding.BOOLEAN, values, null);
  }

  private static Batch with(Batch rows, Column last) {
    List<Column> columns = new ArrayList<>(rows.columns());
    columns.add(last);
    return new Batch(rows.rowCount(), columns);
  }
}
