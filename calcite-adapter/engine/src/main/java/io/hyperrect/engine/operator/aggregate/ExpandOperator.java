package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.util.Util;

/**
 * Gives each row once for each grouping set, so that one GROUP BY computes them all. No column is
 * copied. The keys come first, and are NULL where a set lacks them. The set's label follows, and
 * then the other input columns.
 *
 * <p>A set without keys has a group even if there are no rows. So it gets one more row, in which
 * all but its label is NULL, and which the aggregates must ignore.
 *
 * @param labels a number for each set
 */
public record ExpandOperator(int keyCount, List<List<Integer>> sets, List<Long> labels)
    implements Operator {
  private static final int SLICE_ROWS = 1 << 16;

  @Override
  public BatchStream open(OperatorContext context) {
    List<RelDataType> types = RelOptUtil.getFieldTypeList(context.inputType(0));
    Batch nulls =
        new Batch(
            1, types.stream().map(type -> ColumnBuilder.column(type, new Object[1])).toList());
    List<Integer> numbers = Util.range(sets.size());
    List<Batch> totals =
        numbers.stream()
            .filter(set -> sets.get(set).isEmpty())
            .map(set -> expand(nulls, nulls, set))
            .toList();
    BatchStream rows =
        context
            .input(0)
            .flatMap(batch -> batch.slices(SLICE_ROWS))
            .flatMap(
                batch -> {
                  Batch absent =
                      nulls
                          .project(Util.range(keyCount))
                          .gather(new int[batch.rowCount()], batch.rowCount());
                  return BatchStream.concat(
                      numbers, set -> BatchStream.of(List.of(expand(batch, absent, set))));
                });
    return BatchStream.concat(List.of(rows, BatchStream.of(totals)), stream -> stream);
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(Map.entry("sets", sets));
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }

  private Batch expand(Batch rows, Batch absent, int set) {
    List<Column> columns = new ArrayList<>(rows.columns());
    for (int key = 0; key < keyCount; key++) {
      if (!sets.get(set).contains(key)) {
        columns.set(key, absent.column(key));
      }
    }
    long[] label = new long[rows.rowCount()];
    Arrays.fill(label, labels.get(set));
    columns.add(keyCount, LongColumn.of(label, null));
    return new Batch(rows.rowCount(), columns);
  }
}
