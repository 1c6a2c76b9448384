package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.function.scalar.ScalarFunction;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates a function of one DATE column once for each day, after which a row costs one look-up.
 * Most tables have millions of rows from a few years.
 */
final class DayKernel implements Projection {
  private static final int MOST_DAYS = 1 << 14;

  /** So many rows pay for each day of a new table. */
  private static final int ROWS_PER_DAY = 4;

  /** The values for the days from {@code first} to {@code last}, and then for NULL. */
  private record Table(long first, long last, Column values) {}

  private final RexInputRef subject;
  private final Projection byRow;
  private final AtomicLong rowsMissed = new AtomicLong();
  private volatile @Nullable Table known;
  private volatile boolean failed;

  DayKernel(RexInputRef subject, Projection byRow) {
    this.subject = subject;
    this.byRow = byRow;
  }

  /** The column, if the expression is such a function. */
  static @Nullable RexInputRef subject(RexNode expression) {
    return expression instanceof RexCall call
            && (call.getOperator() instanceof ScalarFunction || call.isA(SqlKind.EXTRACT))
            && ColumnBuilder.encodingOf(call.getType()) != Encoding.OBJECT
        ? EntryKernels.soleField(
            call,
            type -> SqlTypeUtil.isDate(type) && ColumnBuilder.encodingOf(type) == Encoding.INT)
        : null;
  }

  @Override
  public Column evaluate(InputRows rows) {
    IntColumn days = (IntColumn) rows.column(subject.getIndex());
    Table table = failed ? null : tableFor(days);
    if (table == null) {
      return byRow.evaluate(rows);
    }
    int[] values = days.values();
    int[] places = new int[values.length];
    int first = (int) table.first;
    for (int row = 0; row < places.length; row++) {
      places[row] = values[row] - first;
    }
    boolean[] nulls = days.nulls();
    for (int row = 0; nulls != null && row < places.length; row++) {
      places[row] = nulls[row] ? table.values.size() - 1 : places[row];
    }
    return table.values.gather(places, places.length);
  }

  private @Nullable Table tableFor(IntColumn days) {
    ValueRange range = days.range();
    Table table = known;
    if (table != null && table.first <= range.min() && range.max() <= table.last) {
      return table;
    }
    long first = table == null ? range.min() : Math.min(table.first, range.min());
    long last = table == null ? range.max() : Math.max(table.last, range.max());
    if (!new ValueRange(first, last).spansAtMost(MOST_DAYS)
        || rowsMissed.addAndGet(days.size()) < ROWS_PER_DAY * (last - first + 1)) {
      return null;
    }
    rowsMissed.set(0);
    try {
      table = new Table(first, last, byRow.evaluate(days(first, last)));
    } catch (RuntimeException failure) {
      // The day may be in no row. If it is, that row fails again.
      failed = true;
      return null;
    }
    known = table;
    return table;
  }

  /** Code that was generated for a column without NULL must not meet one. */
  private InputRows days(long first, long last) {
    int count = (int) (last - first) + 1;
    int[] values = new int[count + 1];
    Arrays.setAll(values, place -> (int) first + place % count);
    boolean[] nulls = new boolean[values.length];
    nulls[count] = true;
    Column column =
        new IntColumn(Encoding.INT, values, subject.getType().isNullable() ? nulls : null);
    return InputRows.of(
        (field, selection) ->
            selection == null ? column : column.gather(selection.rows(), selection.count()),
        values.length);
  }
}
