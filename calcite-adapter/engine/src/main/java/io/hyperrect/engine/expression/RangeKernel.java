package io.hyperrect.engine.expression;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/**
 * Comparisons of one exact expression with constants, merged into one range that a single unsigned
 * comparison tests.
 */
final class RangeKernel implements Condition {
  /** One comparison: {@code subject <kind> constant}. */
  record Limit(SqlKind kind, Projection constant) {}

  /** The unscaled values from {@code low} to {@code low + span}, with the span unsigned. */
  private record Range(int scale, long low, long span) {}

  private static final BigDecimal LOWEST = BigDecimal.valueOf(Long.MIN_VALUE);
  private static final BigDecimal HIGHEST = BigDecimal.valueOf(Long.MAX_VALUE);

  private final Projection subject;
  private final List<Limit> limits;
  private final Condition general;
  private volatile @Nullable Range known;

  /** {@code general} takes the batches that hold no primitives, and ranges that hold no value. */
  RangeKernel(Projection subject, List<Limit> limits, Condition general) {
    this.subject = subject;
    this.limits = limits;
    this.general = general;
  }

  @Override
  public Selection select(InputRows rows) {
    Column values = subject.evaluate(rows);
    Range range =
        rows.count() > 0 && Numerics.isExact(values) ? rangeAt(Numerics.scale(values)) : null;
    if (range == null) {
      return general.select(rows);
    }
    long low = range.low();
    long span = range.span();
    int[] selected = new int[rows.count()];
    int count = 0;
    if (values instanceof IntColumn column) {
      int[] ints = column.values();
      long least = Math.max(low, Integer.MIN_VALUE - 1L);
      long most = Math.min(low + span, Integer.MAX_VALUE + 1L);
      for (int row = 0; least <= most && row < ints.length; row++) {
        selected[count] = row;
        count += (int) (~((ints[row] - least) | (most - ints[row])) >>> 63);
      }
    } else {
      long[] longs = ((LongColumn) values).values();
      for (int row = 0; row < longs.length; row++) {
        long offset = longs[row] - low;
        selected[count] = row;
        // The borrow of span - offset, as unsigned numbers.
        count += (int) (~((~span & offset) | ((~span | offset) & (span - offset))) >>> 63);
      }
    }
    return new Selection(selected, count).withoutNulls(values);
  }

  private @Nullable Range rangeAt(int scale) {
    Range range = known;
    if (range != null && range.scale() == scale) {
      return range;
    }
    BigDecimal low = LOWEST;
    BigDecimal high = HIGHEST;
    for (Limit limit : limits) {
      if (!(limit.constant().evaluate(InputRows.one()).get(0) instanceof Number number)) {
        return null;
      }
      BigDecimal value = new BigDecimal(number.toString()).scaleByPowerOfTen(scale);
      BigDecimal floor = value.setScale(0, RoundingMode.FLOOR);
      BigDecimal ceiling = value.setScale(0, RoundingMode.CEILING);
      SqlKind kind = limit.kind();
      if (kind != SqlKind.LESS_THAN && kind != SqlKind.LESS_THAN_OR_EQUAL) {
        low = low.max(kind == SqlKind.GREATER_THAN ? floor.add(BigDecimal.ONE) : ceiling);
      }
      if (kind != SqlKind.GREATER_THAN && kind != SqlKind.GREATER_THAN_OR_EQUAL) {
        high = high.min(kind == SqlKind.LESS_THAN ? ceiling.subtract(BigDecimal.ONE) : floor);
      }
    }
    range =
        low.compareTo(high) > 0
            ? null
            : new Range(scale, low.longValue(), high.longValue() - low.longValue());
    known = range;
    return range;
  }
}
