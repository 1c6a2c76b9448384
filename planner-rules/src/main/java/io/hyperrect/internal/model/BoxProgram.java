package io.hyperrect.internal.model;

import java.util.Arrays;

/**
 * The convex program behind a largest box. With depths y = -ln(side) ≥ 0 and a price λ of volume in
 * bytes, it minimises Σ_j b_j + Σ_i y_i, where b_j = (M_j / λ) · exp(-Σ_{i in j} y_i). At the
 * optimum b is an edge packing that is tight on every dimension that is cut.
 *
 * <p>Exact steps in one dimension at a time solve most shapes at once, and decide which dimensions
 * are cut. They crawl along narrow valleys, as when the sizes are far apart, so Newton steps on the
 * cut dimensions follow each sweep. Commons Math has no solver for bounded convex programs that
 * uses derivatives.
 */
final class BoxProgram {
  private static final int MOST_ITERATIONS = 100;
  private static final double PRECISION = 1e-12;

  /** Keeps the Hessian positive definite where a shape, such as an even cycle, has a flat. */
  private static final double RIDGE = 1e-11;

  private static final double LONGEST_STEP = 4;

  private final Kernel kernel;
  private final double[] packing;
  private final double[] direction;
  private final double[][] hessian;
  private final int[] free;

  BoxProgram(Kernel kernel) {
    this.kernel = kernel;
    packing = new double[kernel.terms()];
    direction = new double[kernel.dimensions()];
    free = new int[kernel.dimensions()];
    hessian = new double[free.length][];
    for (int row = 0; row < free.length; row++) {
      hessian[row] = new double[row + 1];
    }
  }

  /** Moves the depths, which may be any first guess, to the optimum for this price. */
  void solve(double logPrice, double[] depths) {
    for (int term = 0; term < packing.length; term++) {
      double depth = sum(depths, kernel.dimensionsOf(term));
      packing[term] = Math.exp(Math.log(kernel.size(term)) - logPrice - depth);
    }
    sweep(depths);
    for (int i = 0; i < MOST_ITERATIONS && sweep(depths) > PRECISION; i++) {
      boolean blocked = true;
      while (blocked) {
        blocked = newtonStep(depths);
      }
    }
  }

  /** Optimises each dimension in turn, and returns the largest move. */
  private double sweep(double[] depths) {
    double largest = 0;
    for (int dimension = 0; dimension < depths.length; dimension++) {
      int[] terms = kernel.termsOf(dimension);
      double move = Math.max(-depths[dimension], Math.log(sum(packing, terms)));
      if (move != 0) {
        depths[dimension] += move;
        double factor = Math.exp(-move);
        for (int term : terms) {
          packing[term] *= factor;
        }
        largest = Math.max(largest, Math.abs(move));
      }
    }
    return largest;
  }

  /** Takes a damped Newton step, and returns whether a side that grew to 1 cut it short. */
  private boolean newtonStep(double[] depths) {
    int count = 0;
    for (int dimension = 0; dimension < depths.length; dimension++) {
      if (depths[dimension] > 0) {
        free[count++] = dimension;
      }
    }
    findDirection(count);
    double step = 1;
    for (double move : direction) {
      step = Math.min(step, LONGEST_STEP / Math.abs(move));
    }
    int blocking = -1;
    for (int dimension = 0; dimension < depths.length; dimension++) {
      if (depths[dimension] + step * direction[dimension] < 0) {
        step = -depths[dimension] / direction[dimension];
        blocking = dimension;
      }
    }
    for (int halvings = 0; !(change(step) <= 0); halvings++) {
      if (halvings == 20) {
        return false;
      }
      step /= 2;
      blocking = -1;
    }
    for (int dimension = 0; dimension < depths.length; dimension++) {
      double depth = depths[dimension] + step * direction[dimension];
      depths[dimension] = dimension == blocking ? 0 : Math.max(0, depth);
    }
    for (int term = 0; term < packing.length; term++) {
      packing[term] *= Math.exp(-step * sum(direction, kernel.dimensionsOf(term)));
    }
    return blocking >= 0;
  }

  /** What a step adds to the objective, computed so that small changes are not rounded away. */
  private double change(double step) {
    double change = 0;
    for (double move : direction) {
      change += step * move;
    }
    for (int term = 0; term < packing.length; term++) {
      change += packing[term] * Math.expm1(-step * sum(direction, kernel.dimensionsOf(term)));
    }
    return change;
  }

  /** Solves Hessian · direction = -gradient on the first count free dimensions, by Cholesky. */
  private void findDirection(int count) {
    double[] shared = new double[direction.length];
    double[] solution = new double[count];
    for (int row = 0; row < count; row++) {
      Arrays.fill(shared, 0);
      for (int term : kernel.termsOf(free[row])) {
        for (int dimension : kernel.dimensionsOf(term)) {
          shared[dimension] += packing[term];
        }
      }
      double[] factor = hessian[row];
      for (int column = 0; column < row; column++) {
        double rest = shared[free[column]] - dot(factor, hessian[column], column);
        factor[column] = rest / hessian[column][column];
      }
      double diagonal = shared[free[row]];
      factor[row] = Math.sqrt(Math.max(RIDGE, diagonal + RIDGE - dot(factor, factor, row)));
      solution[row] = (diagonal - 1 - dot(factor, solution, row)) / factor[row];
    }
    Arrays.fill(direction, 0);
    for (int row = count - 1; row >= 0; row--) {
      double move = solution[row] / hessian[row][row];
      direction[free[row]] = move;
      for (int column = 0; column < row; column++) {
        solution[column] -= hessian[row][column] * move;
      }
    }
  }

  private static double dot(double[] left, double[] right, int length) {
    double sum = 0;
    for (int i = 0; i < length; i++) {
      sum += left[i] * right[i];
    }
    return sum;
  }

  static double sum(double[] values, int[] indexes) {
    double sum = 0;
    for (int index : indexes) {
      sum += values[index];
    }
    return sum;
  }
}
