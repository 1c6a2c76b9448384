package io.hyperrect.internal.model;

import io.hyperrect.model.CostFunction;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The most of the cube that one machine can cover, as a function of the bytes that it may receive.
 * Each of the two bounds is the least load at which the machines' volumes on such a curve sum to 1.
 *
 * <p>In logarithms the curve is concave, and it is the same for all machines. So a few solved
 * points enclose it, chords from below and tangents from above, and a new point is solved only
 * where a machine falls into a gap between the two. Volumes are read from the tangents: however
 * early the search stops, the load that it gives is a true lower bound.
 */
abstract class VolumeCurve {
  private static final int MOST_ROUNDS = 50;

  /**
   * A point on the curve, with its tangent logVolume ≤ intercept + slope · logBytes.
   *
   * @param solution what the subclass solved for here
   */
  public record Point(
      double logBytes, double logVolume, double slope, double intercept, double[] solution) {
    double tangent(double at) {
      return intercept + slope * at;
    }
  }

  /** Ascending in bytes. The last one covers the whole cube. */
  private final List<Point> points = new ArrayList<>();

  private final double wholeBytes;

  VolumeCurve(double wholeBytes, Point whole) {
    this.wholeBytes = wholeBytes;
    points.add(whole);
  }

  /** Solves a point near logBytes; when there is none below yet, one that is not above it. */
  abstract Point solve(double logBytes, @Nullable Point below, Point above);

  /** The least load at which machines with these cost functions cover the cube together. */
  public final double leastLoad(List<CostFunction> machines) {
    Map<CostFunction, Integer> counts = new LinkedHashMap<>();
    for (CostFunction machine : machines) {
      counts.put(machine, counts.getOrDefault(machine, 0) + 1);
    }
    CostFunction[] kinds = counts.keySet().toArray(new CostFunction[0]);
    int[] copies = new int[kinds.length];
    double low = Double.MAX_VALUE;
    double high = Double.MAX_VALUE;
    for (int kind = 0; kind < kinds.length; kind++) {
      copies[kind] = counts.getOrDefault(kinds[kind], 0);
      low = Math.min(low, kinds[kind].cost(wholeBytes / machines.size()));
      high = Math.min(high, kinds[kind].cost(wholeBytes));
    }
    double tolerance = Math.min(1e-5, 1e-11 * kinds.length * kinds.length);
    for (int round = 0; round < MOST_ROUNDS; round++) {
      // More tangents only lower the volumes, so each round starts from the last one's answer.
      low = bisect(kinds, copies, low, high);
      boolean refined = false;
      for (CostFunction kind : kinds) {
        refined |= refine(logCapacity(kind, low), tolerance);
      }
      if (!refined) {
        break;
      }
    }
    return low;
  }

  private double bisect(CostFunction[] kinds, int[] copies, double from, double to) {
    double low = Math.max(from, Double.MIN_NORMAL);
    double high = to;
    while (high > low * (1 + 1e-13)) {
      double middle = Math.sqrt(low) * Math.sqrt(high);
      double volume = 0;
      for (int kind = 0; kind < kinds.length; kind++) {
        double logBytes = logCapacity(kinds[kind], middle);
        volume += copies[kind] * Math.exp(touching(logBytes).tangent(logBytes));
      }
      if (volume >= 1) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return low;
  }

  /** A machine's place on the curve. Below e^-60 of the input its volume no longer matters. */
  public final double logCapacity(CostFunction machine, double load) {
    return logBytes(machine.capacity(load));
  }

  private double logBytes(double bytes) {
    double whole = points.get(points.size() - 1).logBytes();
    return Math.max(whole - 60, Math.min(whole, Math.log(bytes)));
  }

  /** The place on the curve of these bytes, with enough points solved for this error there. */
  final double settle(double bytes, double tolerance) {
    double logBytes = logBytes(bytes);
    int round = 0;
    while (round < MOST_ROUNDS && refine(logBytes, tolerance)) {
      round++;
    }
    return logBytes;
  }

  private boolean refine(double logBytes, double tolerance) {
    int index = indexAbove(logBytes);
    Point above = points.get(index);
    Point below = index == 0 ? null : points.get(index - 1);
    double chord = above.logBytes() - logBytes < 1e-12 ? above.logVolume() : -Double.MAX_VALUE;
    if (below != null) {
      chord =
          below.logVolume()
              + fraction(logBytes, below, above) * (above.logVolume() - below.logVolume());
    }
    if (touching(logBytes).tangent(logBytes) - chord <= tolerance) {
      return false;
    }
    Point point = solve(logBytes, below, above);
    int place = indexAbove(point.logBytes());
    if (points.get(place).logBytes() - point.logBytes() < 1e-12
        || (place > 0 && point.logBytes() - points.get(place - 1).logBytes() < 1e-12)) {
      return false;
    }
    points.add(place, point);
    return true;
  }

  /** The neighbouring point whose tangent is lowest here. */
  public final Point touching(double logBytes) {
    int index = indexAbove(logBytes);
    Point above = points.get(index);
    Point below = points.get(Math.max(0, index - 1));
    return below.tangent(logBytes) <= above.tangent(logBytes) ? below : above;
  }

  /** The solution on the chord between the neighbouring points, which is feasible by convexity. */
  final double[] interpolate(double logBytes) {
    int index = indexAbove(logBytes);
    Point above = points.get(index);
    double[] solution = above.solution().clone();
    if (index > 0) {
      Point below = points.get(index - 1);
      double rest = 1 - fraction(logBytes, below, above);
      for (int i = 0; i < solution.length; i++) {
        solution[i] += rest * (below.solution()[i] - solution[i]);
      }
    }
    return solution;
  }

  static double fraction(double logBytes, Point below, Point above) {
    return (logBytes - below.logBytes()) / (above.logBytes() - below.logBytes());
  }

  private int indexAbove(double logBytes) {
    int low = 0;
    int high = points.size() - 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (points.get(middle).logBytes() < logBytes) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
