package io.hyperrect.internal.model;

import io.hyperrect.model.CostFunction;
import java.util.List;

/**
 * The box bound and the boxes that attain it, for any machines on one workload that is not empty.
 * What it solves for one set of machines speeds up the next. Not thread-safe.
 */
public final class LargestBoxes {
  private static final double TOLERANCE = 0.005;

  private final BoxCurve curve;

  public LargestBoxes(Kernel kernel) {
    double total = 0;
    for (int term = 0; term < kernel.terms(); term++) {
      total += kernel.size(term);
    }
    curve = new BoxCurve(kernel, total);
  }

  /** The least load at which these machines' largest boxes have total volume 1. */
  public double bound(List<CostFunction> machines) {
    return curve.leastLoad(machines);
  }

  /** A machine's largest box, by the kernel's dimensions, at a bound that it had a part in. */
  public double[] sides(CostFunction machine, double bound) {
    return sidesAt(curve.logCapacity(machine, bound));
  }

  /** Nearly the largest box, by the kernel's dimensions, that meets no more than these bytes. */
  public double[] sides(double bytes) {
    return sidesAt(curve.settle(bytes, TOLERANCE));
  }

  /** The volume of the largest box that meets no more than these bytes, to half a percent. */
  public double volume(double bytes) {
    double logBytes = curve.settle(bytes, TOLERANCE);
    return Math.exp(curve.touching(logBytes).tangent(logBytes));
  }

  private double[] sidesAt(double logBytes) {
    double[] sides = curve.interpolate(logBytes);
    for (int dimension = 0; dimension < sides.length; dimension++) {
      sides[dimension] = Math.exp(-sides[dimension]);
    }
    return sides;
  }
}
