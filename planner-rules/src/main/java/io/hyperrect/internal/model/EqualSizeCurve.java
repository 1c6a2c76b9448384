package io.hyperrect.internal.model;

import org.jspecify.annotations.Nullable;

/** The volume (C / m)^t that one cover or packing of total t gives to atoms of size m. */
public final class EqualSizeCurve extends VolumeCurve {
  public EqualSizeCurve(double size, double total) {
    super(size, new Point(Math.log(size), 0, total, -total * Math.log(size), new double[0]));
  }

  @Override
  Point solve(double logBytes, @Nullable Point below, Point above) {
    return new Point(
        logBytes, above.tangent(logBytes), above.slope(), above.intercept(), above.solution());
  }
}
