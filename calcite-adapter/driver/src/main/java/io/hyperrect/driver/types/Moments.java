package io.hyperrect.driver.types;

import org.jspecify.annotations.Nullable;

/**
 * Variance and covariance by Welford's method, for generated code. Calcite subtracts the squared
 * sum from the sum of squares, which leaves no digit of the variance of 10^9 + 1 and 10^9 + 2.
 */
public final class Moments {
  private long count;
  private double meanX;
  private double meanY;
  private double xx;
  private double xy;
  private double yy;

  public void add(double x) {
    add(x, x);
  }

  /** Takes the dependent value first, as SQL's functions do. */
  public void add(double y, double x) {
    count++;
    double dx = x - meanX;
    double dy = y - meanY;
    meanX += dx / count;
    meanY += dy / count;
    xx += dx * (x - meanX);
    xy += dx * (y - meanY);
    yy += dy * (y - meanY);
  }

  public @Nullable Double populationCovariance() {
    return count < 1 ? null : xy / count;
  }

  public @Nullable Double sampleCovariance() {
    return count < 2 ? null : xy / (count - 1);
  }

  public @Nullable Double populationDeviation() {
    return count < 1 ? null : Math.sqrt(xx / count);
  }

  public @Nullable Double sampleDeviation() {
    return count < 2 ? null : Math.sqrt(xx / (count - 1));
  }

  public @Nullable Double squaresOfX() {
    return count < 1 ? null : xx;
  }

  public @Nullable Double squaresOfY() {
    return count < 1 ? null : yy;
  }
}
