package io.hyperrect.engine.function.aggregate;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.runtime.Counts;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * SUM of integers, decimals and intervals. It adds in a long, and moves to a BigDecimal only what a
 * long cannot hold, so the order of the rows never decides whether a sum overflows.
 */
final class ExactSumAccumulator extends Accumulator {
  private static final int MAX_DIGITS = 38;
  private static final int LANES = 4;

  private long[] sums = {};
  private boolean[] seen = {};
  private final Map<Integer, BigDecimal> excess = new HashMap<>();

  /** The scale of {@link #sums}: that of the first scaled longs to arrive. */
  private @Nullable Integer scale;

  ExactSumAccumulator(AggregateCall call) {
    super(call);
  }

  @Override
  void add(Contribution rows) {
    Column column = rows.values();
    if (scale == null && rows.count() > 0 && Numerics.isExact(column)) {
      scale = Numerics.scale(column);
    }
    long[] values = scale == null ? null : Numerics.atScale(column, scale);
    int[] groups = rows.groups();
    int first = 0;
    if (values != null && rows.weights() == null) {
      first = addInLanes(values, groups) ? values.length : addWhileSmall(values, groups);
    }
    for (int row = first; row < rows.count(); row++) {
      int group = groups[row];
      seen[group] = true;
      if (values != null) {
        long weight = rows.weight(row);
        long term = values[row] * weight;
        long sum = sums[group] + term;
        if (Math.multiplyHigh(values[row], weight) == term >> 63
            && ((sums[group] ^ sum) & (term ^ sum)) >= 0
            && (weight != Counts.TOO_MANY || term == 0)) {
          sums[group] = sum;
          continue;
        }
      }
      BigDecimal value = decimal(column, row);
      BigDecimal term =
          value.signum() == 0 ? value : value.multiply(BigDecimal.valueOf(exactWeight(rows, row)));
      excess.merge(group, term, BigDecimal::add);
    }
  }

  /**
   * Adds all values if the groups are few and nothing can overflow. Neighbouring rows then go to
   * different partial sums, since an addition has to wait for the last one to the same place.
   */
  private boolean addInLanes(long[] values, int[] groups) {
    int rowBits = Integer.SIZE - Integer.numberOfLeadingZeros(values.length);
    if (LANES * LANES * (long) sums.length > values.length
        || Math.max(Numerics.bits(sums), Numerics.bits(values) + rowBits) > Long.SIZE - 3) {
      return false;
    }
    long[] lanes = new long[LANES * sums.length];
    for (int row = 0; row < values.length; row++) {
      lanes[LANES * groups[row] + (row & (LANES - 1))] += values[row];
    }
    boolean unseen = false;
    for (int lane = 0; lane < lanes.length; lane++) {
      sums[lane / LANES] += lanes[lane];
      unseen |= !seen[lane / LANES];
    }
    for (int row = 0; unseen && row < values.length; row++) {
      seen[groups[row]] = true;
    }
    return true;
  }

  /** Adds values until a sum would overflow, and returns how many it added. */
  private int addWhileSmall(long[] values, int[] groups) {
    for (int row = 0; row < values.length; row++) {
      int group = groups[row];
      long sum = sums[group] + values[row];
      if (((sums[group] ^ sum) & (values[row] ^ sum)) < 0) {
        return row;
      }
      sums[group] = sum;
      seen[group] = true;
    }
    return values.length;
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    for (int i = 0; i < count; i++) {
      int target = targets[i];
      int source = sources[i];
      long sum = sums[target] + sums[source];
      if (((sums[target] ^ sum) & (sums[source] ^ sum)) >= 0) {
        sums[target] = sum;
      } else {
        excess.merge(
            target, BigDecimal.valueOf(sums[source], requireNonNull(scale)), BigDecimal::add);
      }
      BigDecimal more = excess.isEmpty() ? null : excess.get(source);
      if (more != null) {
        excess.merge(target, more, BigDecimal::add);
      }
      seen[target] |= seen[source];
    }
  }

  @Override
  public Batch state(int groupCount) {
    boolean[] nulls = nulls(seen, groupCount);
    if (excess.isEmpty()) {
      int stateScale = scale != null ? scale : declaredScale();
      return stateOf(LongColumn.decimal(stateScale, Arrays.copyOf(sums, groupCount), nulls));
    }
    @Nullable Object[] totals = new Object[groupCount];
    for (int group = 0; group < groupCount; group++) {
      if (nulls == null || !nulls[group]) {
        BigDecimal small = BigDecimal.valueOf(sums[group], scale == null ? 0 : scale);
        totals[group] = small.add(excess.getOrDefault(group, BigDecimal.ZERO));
      }
    }
    return stateOf(new ObjectColumn(totals));
  }

  @Override
  public Column finish(Batch totals) {
    Column state = totals.column(0);
    boolean decimal = type().getSqlTypeName() == SqlTypeName.DECIMAL;
    long[] values = Numerics.isExact(state) ? Numerics.unscaled(state) : new long[state.size()];
    for (int group = 0; state instanceof ObjectColumn && group < state.size(); group++) {
      BigDecimal total = state.isNull(group) ? BigDecimal.ZERO : decimal(state, group);
      // Calcite does not hold a sum to a narrower declared precision, and neither do we.
      int wholeDigits = Math.max(MAX_DIGITS, type().getPrecision()) - declaredScale();
      if (decimal
          ? total.precision() - total.scale() > wholeDigits
          : total.toBigInteger().bitLength() >= Long.SIZE) {
        throw overflow();
      }
      values[group] = total.longValue();
    }
    Column result =
        decimal ? state : Numerics.narrow(values, state.nulls(), ColumnBuilder.encodingOf(type()));
    if (result == null) {
      throw overflow();
    }
    return result;
  }

  @Override
  void resize(int newCapacity) {
    sums = Arrays.copyOf(sums, newCapacity);
    seen = Arrays.copyOf(seen, newCapacity);
  }

  /** A host's BigDecimal field declares none. */
  private int declaredScale() {
    return Math.max(0, type().getScale());
  }

  private static BigDecimal decimal(Column column, int row) {
    Object value = requireNonNull(column.get(row));
    return value instanceof BigDecimal exact
        ? exact
        : BigDecimal.valueOf(((Number) value).longValue());
  }
}
