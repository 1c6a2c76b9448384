package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.key.KeyChanges;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** MEDIAN and the percentiles. It takes the one or two values of each group that they lie at. */
final class QuantileFold implements SortedFold {
  private final Quantile quantile;
  private final long[] sizes;
  private final double[] places;
  private final GroupValues floors;
  private final GroupValues ceilings;
  private final KeyChanges shares;
  private int group = -1;
  private long passed;
  private long floor;
  private long ceiling;

  QuantileFold(Quantile quantile, RelDataType valueType, long[] sizes) {
    this.quantile = quantile;
    this.sizes = sizes;
    shares = new KeyChanges(quantile.kind() == AggregateKind.MEDIAN ? List.of() : List.of(1));
    places = new double[sizes.length];
    floors = new GroupValues(valueType);
    ceilings = new GroupValues(valueType);
    floors.resize(sizes.length);
    ceilings.resize(sizes.length);
  }

  @Override
  public void add(Batch arguments, int[] groups, long @Nullable [] weights) {
    boolean[] otherShare = shares.next(arguments);
    floors.readFrom(arguments.column(0));
    ceilings.readFrom(arguments.column(0));
    for (int row = 0; row < arguments.rowCount(); row++) {
      if (groups[row] != group) {
        start(groups[row], arguments, row);
      } else if (otherShare[row]) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE, "A percentile must be the same for all rows of a group");
      }
      long next = passed + (weights == null ? 1 : weights[row]);
      if (passed <= floor && floor < next) {
        floors.take(row, group);
      }
      if (passed <= ceiling && ceiling < next) {
        ceilings.take(row, group);
      }
      passed = next;
    }
  }

  private void start(int next, Batch arguments, int row) {
    group = next;
    if (sizes[group] == Counts.TOO_MANY) {
      throw new HyperrectException(
          ErrorCode.NUMERIC_OVERFLOW, "Numeric overflow: a percentile of 2^63 or more rows");
    }
    places[group] = quantile.place(arguments, row, sizes[group]);
    floor = Math.min(sizes[group] - 1, (long) places[group]);
    ceiling = Math.min(sizes[group] - 1, (long) Math.ceil(places[group]));
    passed = 0;
  }

  @Override
  public Column finish() {
    return quantile.between(floors.column(sizes.length), ceilings.column(sizes.length), places);
  }
}
