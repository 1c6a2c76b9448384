package io.hyperrect.engine.function.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalType;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateKind;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** Where a quantile lies among sorted values, and what it is if that is between two of them. */
public record Quantile(AggregateKind kind, RelDataType type) {
  private static final double MEDIAN = 0.5;

  /**
   * The quantile's place among so many values, counted from 0. It may have a fraction.
   *
   * @param arguments the values and then the share, which is read in the given row
   */
  public double place(Batch arguments, int row, long count) {
    double share =
        kind == AggregateKind.MEDIAN
            ? MEDIAN
            : ((Number) requireNonNull(arguments.column(1).get(row))).doubleValue();
    if (!(share >= 0 && share <= 1)) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "A percentile must lie between 0 and 1, and is " + share);
    }
    boolean discrete = kind == AggregateKind.QUANTILE_DISC;
    double place = share * (double) (discrete ? count : count - 1);
    // 7 of 100 values make up the share 0.07, though the product of those doubles is more than 7.
    if (Math.abs(place - Math.rint(place)) <= Math.ulp(place)) {
      place = Math.rint(place);
    }
    return discrete ? Math.max(0, Math.ceil(place) - 1) : place;
  }

  /** The quantiles at some places, from the values at their floors and their ceilings. */
  public Column between(Column floors, Column ceilings, double[] places) {
    if (kind == AggregateKind.QUANTILE_DISC) {
      return floors;
    }
    Encoding encoding = ColumnBuilder.encodingOf(type);
    if (type instanceof IntervalType) {
      @Nullable Object[] intervals = new Object[places.length];
      for (int i = 0; i < intervals.length; i++) {
        if (floors.get(i) instanceof Interval low && ceilings.get(i) instanceof Interval high) {
          intervals[i] = low.plus(high.plus(low.negate()).times(places[i] - Math.floor(places[i])));
        }
      }
      return new ObjectColumn(intervals);
    } else if (encoding != Encoding.DOUBLE) {
      long[] values = Numerics.unscaled(floors).clone();
      long[] next = Numerics.unscaled(ceilings);
      for (int i = 0; i < values.length; i++) {
        long gap = next[i] == values[i] ? 0 : Timestamps.minus(next[i], values[i]);
        values[i] += Math.round((places[i] - Math.floor(places[i])) * (double) gap);
      }
      return requireNonNull(Numerics.narrow(values, floors.nulls(), encoding));
    }
    double[] low = Approximation.of(floors);
    double[] high = Approximation.of(ceilings);
    double[] values = new double[places.length];
    for (int i = 0; i < values.length; i++) {
      double part = places[i] - Math.floor(places[i]);
      double gap = high[i] - low[i];
      if (low[i] == high[i]) {
        values[i] = low[i];
      } else {
        values[i] =
            Double.isFinite(gap) ? low[i] + part * gap : low[i] * (1 - part) + high[i] * part;
      }
    }
    return new DoubleColumn(Encoding.DOUBLE, values, floors.nulls());
  }
}
