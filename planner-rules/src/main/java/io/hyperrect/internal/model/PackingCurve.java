package io.hyperrect.internal.model;

import io.hyperrect.model.Workload;
import org.jspecify.annotations.Nullable;

/**
 * The paper's volume for a machine that may receive C bytes of each atom: min_u Π_j (C / M_j)^u_j
 * over fractional edge packings u. A point's solution is that packing, by the query's atoms. In
 * logarithms the curve is piecewise linear, so a few linear programs give it exactly.
 */
public final class PackingCurve extends VolumeCurve {
  private final Workload workload;
  private final Kernel kernel;

  public PackingCurve(Workload workload) {
    super(workload.largestSize(), whole(workload));
    this.workload = workload;
    this.kernel = new Kernel(workload);
  }

  private static Point whole(Workload workload) {
    double[] packing = new double[workload.sizes().size()];
    packing[workload.sizes().indexOf(workload.largestSize())] = 1;
    return point(workload, Math.log(workload.largestSize()), packing);
  }

  @Override
  Point solve(double logBytes, @Nullable Point below, Point above) {
    // Two tangents of a piecewise linear curve cross at its corner, if there is only one between.
    double at = logBytes;
    if (below != null && below.slope() > above.slope()) {
      double corner = (above.intercept() - below.intercept()) / (below.slope() - above.slope());
      if (corner > below.logBytes() + 1e-9 && corner < above.logBytes() - 1e-9) {
        at = corner;
      }
    }
    double[] gains = new double[kernel.terms()];
    for (int term = 0; term < gains.length; term++) {
      gains[term] = Math.log(workload.sizes().get(kernel.largestAtom(term))) - at;
    }
    return point(workload, at, LinearPrograms.packing(kernel, gains, workload.sizes().size()));
  }

  private static Point point(Workload workload, double logBytes, double[] packing) {
    double slope = 0;
    double intercept = 0;
    for (int atom = 0; atom < packing.length; atom++) {
      if (packing[atom] > 0) {
        slope += packing[atom];
        intercept -= packing[atom] * Math.log(workload.sizes().get(atom));
      }
    }
    return new Point(logBytes, intercept + slope * logBytes, slope, intercept, packing);
  }
}
