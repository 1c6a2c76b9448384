package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.key.LongDictionary;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLongArray;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.avatica.util.TimeUnitRange;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** The kernel of EXTRACT. */
final class DateParts {
  private static final int RECENT_DAYS = 1 << 12;

  private DateParts() {}

  /** Null unless the call takes the year, the month or the day of a DATE. */
  static @Nullable Projection of(RexCall call, ExpressionCompiler compiler) {
    RexNode date = call.getOperands().get(1);
    if (date.getType().getSqlTypeName() != SqlTypeName.DATE
        || ColumnBuilder.encodingOf(date.getType()) != Encoding.INT
        || ColumnBuilder.encodingOf(call.getType()) != Encoding.LONG
        || !(call.getOperands().get(0) instanceof RexLiteral flag)
        || !(flag.getValue() instanceof TimeUnitRange unit)
        || !Set.of(TimeUnitRange.YEAR, TimeUnitRange.MONTH, TimeUnitRange.DAY).contains(unit)) {
      return null;
    }
    Projection operand = compiler.projection(date);
    AtomicLongArray recent = new AtomicLongArray(RECENT_DAYS);
    return rows -> {
      IntColumn days = (IntColumn) operand.evaluate(rows);
      long[] parts = new long[days.size()];
      for (int row = 0; row < parts.length; row++) {
        // Dates come from a few years, so a small table by day spares nearly all the divisions.
        int day = days.values()[row];
        long entry = recent.get(day & (RECENT_DAYS - 1));
        if (entry >> Integer.SIZE != day || (int) entry == 0) {
          entry = LongDictionary.pair(day, (int) DateTimeUtils.unixDateExtract(unit, day));
          recent.setOpaque(day & (RECENT_DAYS - 1), entry);
        }
        parts[row] = (int) entry;
      }
      return LongColumn.of(parts, days.nulls());
    };
  }
}
