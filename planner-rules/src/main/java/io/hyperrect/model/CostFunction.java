package io.hyperrect.model;

import java.util.List;

/**
 * What a machine pays for the bytes that it receives: g in the paper.
 *
 * <p>It must be <em>well-behaved</em>: g(0) = 0, g increases, and for some constant a, g((1+δ)x) ≤
 * (1+δ)^a · g(x) from x = 1 on. {@link MachineSpec} refuses one that is not.
 */
@FunctionalInterface
public interface CostFunction {
  /** The cost of receiving this many bytes. */
  double cost(double bytes);

  /** The cost of a box that meets this many bytes. In the paper's model its volume is free. */
  default double cost(double bytes, double volume) {
    return cost(bytes);
  }

  /** The most bytes that cost no more than the load: g* in the paper. Found by bisection. */
  default double capacity(double load) {
    // Non-negative doubles are ordered as their bit patterns are, so 63 steps settle every bit.
    long affordable = 0;
    long tooMany = Double.doubleToLongBits(Double.POSITIVE_INFINITY);
    while (tooMany - affordable > 1) {
      long middle = (affordable + tooMany) >>> 1;
      if (cost(Double.longBitsToDouble(middle)) <= load) {
        affordable = middle;
      } else {
        tooMany = middle;
      }
    }
    return Double.longBitsToDouble(affordable);
  }

  /** The weight to show for the machine: that of a linear one which pays the same for a byte. */
  default double weight() {
    return 1 / cost(1);
  }

  /** The function bytes / weight. */
  static CostFunction linear(double weight) {
    return new PowerCost(weight, 1);
  }

  /** The function bytes^exponent / weight. */
  static CostFunction power(double weight, double exponent) {
    return new PowerCost(weight, exponent);
  }

  /** A continuous, piecewise linear function. The first segment starts at 0. */
  static CostFunction piecewise(List<Segment> segments) {
    return new PiecewiseCost(segments);
  }

  /** From {@code from} bytes up to the next segment, each further byte costs 1 / weight. */
  record Segment(double from, double weight) {}
}
