package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.internal.rex.AggregateKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.jspecify.annotations.Nullable;

/**
 * Variance, covariance, correlation and regression, from the count, the means and the sums of
 * products of deviations. Rows and states are both added by the pairwise update of Chan, Golub and
 * LeVeque, which for a single row is Welford's. A mean is kept as a distance from the group's first
 * value, its origin, so that large values that lie close together lose no digit.
 */
final class MomentsAccumulator extends Accumulator {
  // The places in a state. SQL's functions take the dependent value first.
  private static final int COUNT = 0;
  private static final int ORIGIN_Y = 1;
  private static final int MEAN_Y = 2;
  private static final int YY = 3;
  private static final int ORIGIN_X = 4;
  private static final int MEAN_X = 5;
  private static final int XX = 6;
  private static final int XY = 7;

  private final boolean paired;
  private final int width;

  /** The states one after another, so that an update touches one or two cache lines. */
  private double[] moments = {};

  MomentsAccumulator(AggregateCall call) {
    super(call);
    paired = call.getArgList().size() > 1;
    width = width(call.getArgList().size());
  }

  static int width(int arguments) {
    return (arguments > 1 ? XY : YY) + 1;
  }

  @Override
  void add(Contribution rows) {
    double[] ys = Approximation.of(rows.values());
    double[] xs = paired ? Approximation.of(rows.columns().column(1)) : ys;
    double[] restsY = rests(rows.values(), ys);
    double[] restsX = paired ? rests(rows.columns().column(1), xs) : restsY;
    int[] groups = rows.groups();
    for (int row = 0; row < rows.count(); row++) {
      update(
          groups[row] * width,
          (double) exactWeight(rows, row),
          ys[row],
          restsY == null ? 0 : restsY[row],
          xs[row],
          restsX == null ? 0 : restsX[row]);
    }
  }

  /** What integers have lost as doubles, or null if they are too small to lose anything. */
  private static double @Nullable [] rests(Column column, double[] rounded) {
    if (!(column instanceof LongColumn longs)
        || Numerics.scale(column) != 0
        || Numerics.within(longs.values(), 1L << 53)) {
      return null;
    }
    double[] rests = new double[rounded.length];
    for (int row = 0; row < rests.length; row++) {
      // The double 2^63 becomes a long that is less by one.
      rests[row] =
          (double) (longs.values()[row] - (long) rounded[row]) - (rounded[row] == 0x1p63 ? 1 : 0);
    }
    return rests;
  }

  @Override
  void merge(Contribution states) {
    double[][] other = arrays(states.columns());
    double[] originsX = other[paired ? ORIGIN_X : ORIGIN_Y];
    double[] meansX = other[paired ? MEAN_X : MEAN_Y];
    for (int row = 0; row < states.count(); row++) {
      if (other[COUNT][row] > 0) {
        int at = states.groups()[row] * width;
        double weight = (double) exactWeight(states, row);
        double count = other[COUNT][row] * weight;
        update(at, count, other[ORIGIN_Y][row], other[MEAN_Y][row], originsX[row], meansX[row]);
        moments[at + YY] += other[YY][row] * weight;
        if (paired) {
          moments[at + XX] += other[XX][row] * weight;
          moments[at + XY] += other[XY][row] * weight;
        }
      }
    }
  }

  /** Adds so many points that all lie at the given means. */
  private void update(
      int at, double count, double originY, double meanY, double originX, double meanX) {
    double before = moments[at + COUNT];
    double share = count / (before + count);
    moments[at + COUNT] = before + count;
    double dy = moveMean(at + ORIGIN_Y, before == 0, originY, meanY, share);
    moments[at + YY] += dy * (before * share) * dy;
    if (paired) {
      double dx = moveMean(at + ORIGIN_X, before == 0, originX, meanX, share);
      moments[at + XX] += dx * (before * share) * dx;
      moments[at + XY] += dx * (before * share) * dy;
    }
  }

  /** Moves the mean that follows an origin towards another, and returns how far apart they were. */
  private double moveMean(int originAt, boolean first, double origin, double mean, double share) {
    if (first) {
      moments[originAt] = origin;
    }
    double distance = (origin - moments[originAt]) + (mean - moments[originAt + 1]);
    moments[originAt + 1] += distance * share;
    return distance;
  }

  @Override
  public void combine(int[] targets, int[] sources, int count) {
    int originX = paired ? ORIGIN_X : ORIGIN_Y;
    int meanX = paired ? MEAN_X : MEAN_Y;
    for (int i = 0; i < count; i++) {
      int at = targets[i] * width;
      int other = sources[i] * width;
      if (moments[other + COUNT] > 0) {
        update(
            at,
            moments[other + COUNT],
            moments[other + ORIGIN_Y],
            moments[other + MEAN_Y],
            moments[other + originX],
            moments[other + meanX]);
        moments[at + YY] += moments[other + YY];
        if (paired) {
          moments[at + XX] += moments[other + XX];
          moments[at + XY] += moments[other + XY];
        }
      }
    }
  }

  @Override
  public Batch state(int groupCount) {
    List<Column> columns = new ArrayList<>();
    for (int place = 0; place < width; place++) {
      double[] values = new double[groupCount];
      for (int group = 0; group < groupCount; group++) {
        values[group] = moments[group * width + place];
      }
      columns.add(new DoubleColumn(Encoding.DOUBLE, values, null));
    }
    return new Batch(groupCount, columns);
  }

  @Override
  public Column finish(Batch state) {
    AggregateKind kind = kind();
    double[][] columns = arrays(state);
    double[] one = new double[width];
    double[] results = new double[state.rowCount()];
    boolean[] defined = new boolean[results.length];
    for (int group = 0; group < results.length; group++) {
      for (int place = 0; place < width; place++) {
        one[place] = columns[place][group];
      }
      defined[group] = isDefined(kind, one);
      results[group] = defined[group] ? result(kind, one) : 0;
    }
    return new DoubleColumn(Encoding.DOUBLE, results, nulls(defined, results.length));
  }

  private static boolean isDefined(AggregateKind kind, double[] state) {
    return switch (kind) {
      case VAR_SAMP, STDDEV_SAMP, COVAR_SAMP -> state[COUNT] > 1;
      case CORR -> state[XX] != 0 && state[YY] != 0;
      case REGR_SLOPE, REGR_INTERCEPT, REGR_R2 -> state[XX] != 0;
      default -> state[COUNT] > 0;
    };
  }

  private static double result(AggregateKind kind, double[] state) {
    return switch (kind) {
      case VAR_POP -> state[YY] / state[COUNT];
      case VAR_SAMP -> state[YY] / (state[COUNT] - 1);
      case STDDEV_POP -> Math.sqrt(result(AggregateKind.VAR_POP, state));
      case STDDEV_SAMP -> Math.sqrt(result(AggregateKind.VAR_SAMP, state));
      case COVAR_POP -> state[XY] / state[COUNT];
      case COVAR_SAMP -> state[XY] / (state[COUNT] - 1);
      case CORR -> correlation(state);
      case REGR_AVGX -> state[ORIGIN_X] + state[MEAN_X];
      case REGR_AVGY -> state[ORIGIN_Y] + state[MEAN_Y];
      case REGR_SLOPE -> state[XY] / state[XX];
      case REGR_INTERCEPT ->
          result(AggregateKind.REGR_AVGY, state)
              - result(AggregateKind.REGR_AVGX, state) * state[XY] / state[XX];
      case REGR_R2 -> state[YY] == 0 ? 1 : correlation(state) * correlation(state);
      case REGR_SXX -> state[XX];
      case REGR_SXY -> state[XY];
      case REGR_SYY -> state[YY];
      default -> throw new AssertionError(kind);
    };
  }

  private static double correlation(double[] state) {
    // One root gives exactly 1 for points on a line, but its argument may leave a double's range.
    double product = state[XX] * state[YY];
    double scale =
        product >= Double.MIN_NORMAL && Double.isFinite(product)
            ? Math.sqrt(product)
            : Math.sqrt(state[XX]) * Math.sqrt(state[YY]);
    return Math.max(-1, Math.min(1, state[XY] / scale));
  }

  private static double[][] arrays(Batch states) {
    return states.columns().stream()
        .map(column -> ((DoubleColumn) column).values())
        .toArray(double[][]::new);
  }

  @Override
  void resize(int newCapacity) {
    moments = Arrays.copyOf(moments, Math.multiplyExact(newCapacity, width));
  }
}
