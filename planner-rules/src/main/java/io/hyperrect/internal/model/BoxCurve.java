package io.hyperrect.internal.model;

import org.jspecify.annotations.Nullable;

/**
 * The volume of the largest box whose expected bytes, over all atoms together, are affordable. A
 * point's solution is the box's depth, -ln(side), in each of the kernel's dimensions.
 *
 * <p>Its tangents come from edge packings. For a packing u of total U, the inequality of weighted
 * means gives, for every box of C bytes, ln volume ≤ Σ_j u_j · ln(u_j C / (U M_j)). That is the
 * paper's bound with C shared among the atoms, and it is tight when u is in proportion to the bytes
 * that the best box takes from each.
 */
final class BoxCurve extends VolumeCurve {
  private final Kernel kernel;
  private final BoxProgram program;

  BoxCurve(Kernel kernel, double totalSize) {
    super(totalSize, point(kernel, new double[kernel.dimensions()]));
    this.kernel = kernel;
    this.program = new BoxProgram(kernel);
  }

  @Override
  Point solve(double logBytes, @Nullable Point below, Point above) {
    // The program is solved for a price, which is bytes / slope. The slope is at most the number
    // of terms, and between two points it is guessed from theirs.
    double logSlope = Math.log(kernel.terms());
    if (below != null) {
      double fraction = fraction(logBytes, below, above);
      logSlope = (1 - fraction) * Math.log(below.slope()) + fraction * Math.log(above.slope());
    }
    double[] depths = interpolate(logBytes);
    program.solve(logBytes - logSlope, depths);
    return point(kernel, depths);
  }

  private static Point point(Kernel kernel, double[] depths) {
    double[] bytes = new double[kernel.terms()];
    double total = 0;
    for (int term = 0; term < bytes.length; term++) {
      bytes[term] =
          kernel.size(term) * Math.exp(-BoxProgram.sum(depths, kernel.dimensionsOf(term)));
      total += bytes[term];
    }
    double price = 0;
    double logVolume = 0;
    for (int dimension = 0; dimension < depths.length; dimension++) {
      price = Math.max(price, BoxProgram.sum(bytes, kernel.termsOf(dimension)));
      logVolume -= depths[dimension];
    }
    double intercept = 0;
    for (int term = 0; term < bytes.length; term++) {
      double logShare = -BoxProgram.sum(depths, kernel.dimensionsOf(term));
      intercept += bytes[term] / price * (logShare - Math.log(total));
    }
    return new Point(Math.log(total), logVolume, total / price, intercept, depths);
  }
}
