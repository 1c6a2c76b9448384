package io.hyperrect.model;

import io.hyperrect.internal.model.Numbers;

/**
 * The paper's three conditions on a cost function. Our own functions meet them by construction.
 * Another's is a black box, so it is probed from one byte to 2^50: that finds faults, and cannot
 * prove that there is none.
 */
final class WellBehaved {
  private static final double LARGEST_PROBE = 0x1p50;
  private static final double PROBE_STEP = 1.25;

  private WellBehaved() {}

  static void checkWeight(double weight) {
    if (weight <= 0) {
      throw new IllegalArgumentException(
          "a weight must be positive, so that the cost increases, but is "
              + Numbers.format(weight));
    }
    if (!(weight >= 1e-30 && weight <= 1e30)) {
      throw new IllegalArgumentException(
          "a weight must be from 1e-30 to 1e30, but is " + Numbers.format(weight));
    }
  }

  static void check(CostFunction function) {
    if (function instanceof PowerCost || function instanceof PiecewiseCost) {
      return;
    }
    if (function.cost(0) != 0) {
      throw refusal("0 bytes cost " + Numbers.format(function.cost(0)) + ", not 0");
    }
    double previous = 0;
    for (double bytes = 1; bytes <= LARGEST_PROBE; bytes *= PROBE_STEP) {
      double cost = function.cost(bytes);
      if (cost == Double.POSITIVE_INFINITY) {
        throw refusal("it grows faster than a polynomial, near " + place(bytes));
      }
      if (!(cost > function.cost(previous))) {
        throw refusal(
            "it does not increase from %s at %s to %s at %s"
                .formatted(
                    Numbers.format(function.cost(previous)),
                    place(previous),
                    Numbers.format(cost),
                    place(bytes)));
      }
      if (previous > 0) {
        checkNoJump(function, previous, bytes);
      }
      previous = bytes;
    }
  }

  /** Follows the steeper half of the interval down to a point, where only a jump is still steep. */
  private static void checkNoJump(CostFunction function, double from, double to) {
    double low = from;
    double high = to;
    while (high - low > low * 1e-13) {
      double middle = (low + high) / 2;
      double cost = function.cost(middle);
      if (cost / function.cost(low) > function.cost(high) / cost) {
        high = middle;
      } else {
        low = middle;
      }
    }
    if (function.cost(high) > function.cost(low) * 1.001) {
      throw refusal("it jumps, so grows faster than a polynomial, at " + place(high));
    }
  }

  private static String place(double bytes) {
    return Numbers.format(bytes) + " bytes";
  }

  static IllegalArgumentException refusal(String reason) {
    return new IllegalArgumentException("the cost function is not well-behaved: " + reason);
  }
}
