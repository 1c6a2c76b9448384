package io.hyperrect.internal.model;

import io.hyperrect.model.CostFunction;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A machine's cost with a term for joining its box as well as for receiving it:
 *
 * <pre>
 * h(b, v) = g(b) + (b + W · v) / speed
 * </pre>
 *
 * <p>Here the box has b bytes and volume v, g is the link's cost, and W the rows that the whole
 * join enumerates, each as much work as a byte of input. At infinite speed h is the paper's g. The
 * bounds and the ideal boxes know only bytes, and get h(b, V(b)), where V(b) is the volume of the
 * largest box that meets b bytes.
 */
public final class JoinWork {
  /** V is found where it is 1 / n for these n, and is a power law between and below. */
  private static final List<Integer> SHARES = List.of(2, 3, 4, 6, 8, 16, 32, 128);

  /** Where broadcast atoms are nearly all of a box's bytes, V is almost a step. */
  private static final double STEEPEST = 16;

  private final double rows;
  private final List<Point> curve = new ArrayList<>();

  /** The logarithms of b and V(b). */
  private record Point(double bytes, double volume) {}

  public JoinWork(Workload workload, double enumeratedRows) {
    rows = workload.largestSize() == 0 ? 0 : enumeratedRows;
    if (rows > 0) {
      LargestBoxes boxes = new LargestBoxes(new Kernel(workload));
      Point last = new Point(Math.log(workload.totalSize()), 0);
      curve.add(last);
      for (int share : SHARES) {
        double bytes = Math.log(boxes.bound(Collections.nCopies(share, CostFunction.linear(1))));
        double volume = -Math.log(share);
        last = new Point(Math.min(bytes, last.bytes + (volume - last.volume) / STEEPEST), volume);
        curve.add(last);
      }
    }
  }

  /** W, or 0 if there is no input. */
  public double enumeratedRows() {
    return rows;
  }

  /** The work of a good box of so many bytes: b + W · V(b). */
  public double work(double bytes) {
    if (rows <= 0 || bytes <= 0) {
      return bytes;
    }
    double logBytes = Math.log(bytes);
    int below = 1;
    while (below < curve.size() - 1 && curve.get(below).bytes > logBytes) {
      below++;
    }
    Point high = curve.get(below - 1);
    Point low = curve.get(below);
    double slope = (high.volume - low.volume) / (high.bytes - low.bytes);
    return bytes + rows * Math.exp(Math.min(0, high.volume + slope * (logBytes - high.bytes)));
  }

  /**
   * The cost function h, whose weight is that of the link, or without one, the speed.
   *
   * @param link null for a machine that has the rows already
   * @param speed the work done for one unit of the link's cost
   */
  public CostFunction cost(@Nullable CostFunction link, double speed) {
    if (link != null && speed == Double.POSITIVE_INFINITY) {
      return link;
    }
    return new CostFunction() {
      @Override
      public double cost(double bytes) {
        return (link == null ? 0 : link.cost(bytes)) + work(bytes) / speed;
      }

      @Override
      public double cost(double bytes, double volume) {
        return (link == null ? 0 : link.cost(bytes)) + (bytes + rows * volume) / speed;
      }

      @Override
      public double weight() {
        return link == null ? speed : link.weight();
      }
    };
  }
}
