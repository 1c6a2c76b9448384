package io.hyperrect.engine.runtime;

import org.jspecify.annotations.Nullable;

/**
 * Arithmetic on numbers of rows, which stops at {@link #TOO_MANY} and does not wrap. A number that
 * large is an error only where it reaches an answer: it may yet be joined with nothing.
 */
public final class Counts {
  public static final long TOO_MANY = Long.MAX_VALUE;

  private Counts() {}

  public static long add(long a, long b) {
    long sum = a + b;
    return sum < 0 ? TOO_MANY : sum;
  }

  public static long multiply(long a, long b) {
    long product = a * b;
    return ((a | b) >>> 31) == 0 || (Math.multiplyHigh(a, b) == 0 && product >= 0)
        ? product
        : TOO_MANY;
  }

  /** The sum of the first {@code count} weights; no weights means that each is 1. */
  public static long total(long @Nullable [] weights, int count) {
    if (weights == null) {
      return count;
    }
    return total(weights, 0, count);
  }

  /** The sum of some weights. */
  public static long total(long[] weights, int from, int to) {
    long total = 0;
    long bits = 0;
    for (int i = from; i < to; i++) {
      total += weights[i];
      bits |= weights[i];
    }
    if (bits >>> Integer.SIZE == 0) {
      return total;
    }
    total = 0;
    for (int i = from; i < to; i++) {
      total = add(total, weights[i]);
    }
    return total;
  }
}
