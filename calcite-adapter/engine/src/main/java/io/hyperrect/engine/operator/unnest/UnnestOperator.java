package io.hyperrect.engine.operator.unnest;

import com.google.common.primitives.Booleans;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Series;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * UNNEST. The input's last column holds lists, and each of its rows gives one for each element: the
 * other columns, and then the element. However long a list is, the rows come in batches of a
 * bounded size.
 *
 * @param passed the number of columns before the list
 * @param fields whether the list holds rows, each of whose fields becomes a column
 * @param ordinality whether a last column counts the places, from 1
 * @param outer whether a row without elements gives one row, with NULL for them
 */
public record UnnestOperator(int passed, boolean fields, boolean ordinality, boolean outer)
    implements Operator {
  private static final int BATCH_ROWS = 1 << 14;

  /** The place of the row that stands for no element. */
  private static final int NOWHERE = -1;

  @Override
  public BatchStream open(OperatorContext context) {
    return context.input(0).flatMap(batch -> new Expansion(batch, context));
  }

  @Override
  public int outputOf(int column) {
    return column < passed ? column : -1;
  }

  @Override
  public boolean isRepeatable() {
    return true;
  }

  /** The rows of one batch of the input. */
  private final class Expansion implements BatchStream {
    private final Batch input;
    private final OperatorContext context;
    private final Column lists;
    private int row;
    private int place;

    Expansion(Batch input, OperatorContext context) {
      this.input = input;
      this.context = context;
      this.lists = input.column(passed);
    }

    @Override
    public @Nullable Batch next() {
      if (row == input.rowCount()) {
        return null;
      }
      context.environment().cancellation().check();
      int[] rows = new int[BATCH_ROWS];
      int[] places = new int[BATCH_ROWS];
      int count = 0;
      while (row < input.rowCount() && count < BATCH_ROWS) {
        int length = lists.get(row) instanceof List<?> list ? list.size() : 0;
        if (length == 0 && outer) {
          rows[count] = row;
          places[count++] = NOWHERE;
        }
        for (; place < length && count < BATCH_ROWS; count++) {
          rows[count] = row;
          places[count] = place++;
        }
        if (place == length) {
          row++;
          place = 0;
        }
      }
      return batch(rows, Arrays.copyOf(places, count));
    }

    private Batch batch(int[] rows, int[] places) {
      List<Column> columns =
          new ArrayList<>(input.project(Util.range(passed)).gather(rows, places.length).columns());
      List<RelDataType> types = Util.skip(RelOptUtil.getFieldTypeList(context.rowType()), passed);
      for (int i = 0; i < types.size() - (ordinality ? 1 : 0); i++) {
        Column integers = integers(lists, rows, places, types.get(i));
        columns.add(
            integers != null
                ? integers
                : ColumnBuilder.column(types.get(i), elements(rows, places, i)));
      }
      if (ordinality) {
        columns.add(ordinals(places));
      }
      return new Batch(places.length, columns);
    }

    private @Nullable Object[] elements(int[] rows, int[] places, int field) {
      @Nullable Object[] elements = new Object[places.length];
      for (int i = 0; i < elements.length; i++) {
        if (places[i] != NOWHERE && lists.get(rows[i]) instanceof List<?> list) {
          Object element = list.get(places[i]);
          elements[i] =
              fields && element != null ? SqlFunctions.structAccess(element, field, "") : element;
        }
      }
      return elements;
    }
  }

  /** The elements without boxes, if all are of series. */
  private static @Nullable Column integers(
      Column lists, int[] rows, int[] places, RelDataType type) {
    long[] values = new long[SqlTypeUtil.isIntType(type) ? places.length : 0];
    for (int i = 0; i < values.length; i++) {
      if (!(lists.get(rows[i]) instanceof Series series) || places[i] == NOWHERE) {
        return null;
      }
      values[i] = series.at(places[i]);
    }
    return values.length == 0
        ? null
        : Numerics.narrow(values, null, ColumnBuilder.encodingOf(type));
  }

  private static Column ordinals(int[] places) {
    int[] ordinals = new int[places.length];
    boolean[] nulls = new boolean[places.length];
    for (int i = 0; i < places.length; i++) {
      ordinals[i] = places[i] + 1;
      nulls[i] = places[i] == NOWHERE;
    }
    return new IntColumn(Encoding.INT, ordinals, Booleans.contains(nulls, true) ? nulls : null);
  }
}
