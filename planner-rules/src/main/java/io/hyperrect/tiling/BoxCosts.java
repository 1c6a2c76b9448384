package io.hyperrect.tiling;

/**
 * All that a tiler by cuts knows of a problem: a monotone cost for each machine and box, and the
 * boxes that the machines would take if they did not have to fit together. Sides are fractions,
 * given only for the dimensions that may be cut.
 */
interface BoxCosts {
  /**
   * Boxes of total volume 1 that cost each machine the bound, below which no tiling can go.
   *
   * @param sides for each of the machines asked about, in that order
   */
  record Ideal(double bound, double[][] sides) {
    double volume(int index) {
      double volume = 1;
      for (double side : sides[index]) {
        volume *= side;
      }
      return volume;
    }
  }

  /** The number of dimensions that may be cut. */
  int dimensions();

  /** The cube's number for one of them. */
  int cubeDimension(int dimension);

  /** What a machine pays for a box. It never falls as a side grows. */
  double load(int machine, double[] sides);

  /** Roughly the multiplications in one call of {@link #load}, by which searches are sized. */
  int effort();

  /** The box bound when only these machines are used. */
  double bound(int[] machines);

  /** The sides of the largest box that a machine can afford, to half a percent of its volume. */
  double[] largestBox(int machine, double load);

  /** The ideal boxes when only these machines are used. */
  Ideal ideal(int[] machines);
}
