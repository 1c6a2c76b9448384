package io.hyperrect.tiling;

import java.util.Arrays;

/**
 * Chooses a tree of cuts for a run of machines, sorted by ideal volume with the largest first.
 *
 * <p>At each node it tries dimensions and splits, finishes each try with a quick rule, and keeps
 * the one with the least score Σ volume_c · ((load_c / bound)^e - 1). The quick rule takes the
 * dimension in which the box's side is the greatest multiple n of the first machine's ideal side,
 * and splits nearest to ⌊n/2⌋/n of the volume. No box of the ideal volume is cheaper than the ideal
 * one, so no term is negative, and a try is abandoned once it passes the best.
 */
final class CutSearch {
  /** Scores closer than this are taken as equal. */
  private static final double TIE = 1e-9;

  private final BoxCosts costs;
  private final int[] machines;
  private final double bound;
  private final double[][] inverseSides;
  private final double[] volumes;

  /** The volume of the machines before each place in the run. */
  private final double[] before;

  /** The box of the node at hand. Each step restores what it changes, so nothing is allocated. */
  private final double[] sides;

  private final int breadth;
  private int squarings;
  private long evaluations;

  /**
   * Prepares searches for these machines.
   *
   * @param breadth about the most tries at one node
   */
  CutSearch(BoxCosts costs, int[] machines, BoxCosts.Ideal ideal, int breadth) {
    this.costs = costs;
    this.machines = machines;
    this.breadth = breadth;
    bound = ideal.bound();
    inverseSides = new double[machines.length][costs.dimensions()];
    volumes = new double[machines.length];
    before = new double[machines.length + 1];
    for (int i = 0; i < machines.length; i++) {
      for (int dimension = 0; dimension < costs.dimensions(); dimension++) {
        inverseSides[i][dimension] = 1 / ideal.sides()[i][dimension];
      }
      volumes[i] = Math.max(1e-14, ideal.volume(i));
      before[i + 1] = before[i] + volumes[i];
    }
    sides = new double[costs.dimensions()];
    Arrays.fill(sides, 1);
  }

  /** The tree for the exponent e = 2^squarings. A higher one cares more for the worst box. */
  CutTree search(int squarings) {
    this.squarings = squarings;
    int[] dimensions = new int[machines.length - 1];
    int[] splits = new int[machines.length - 1];
    build(0, 0, machines.length, dimensions, splits);
    return new CutTree(costs, machines, dimensions, splits, volumes.clone());
  }

  /** How many boxes all searches so far have priced. */
  long evaluations() {
    return evaluations;
  }

  private void build(int node, int from, int to, int[] dimensions, int[] splits) {
    if (to - from == 1) {
      return;
    }
    int bestDimension = quickDimension(from);
    int bestSplit = quickSplit(from, to, bestDimension);
    double best = score(from, to, bestDimension, bestSplit, Double.MAX_VALUE);
    double tie = TIE * (before[to] - before[from]);
    int[] candidates = candidateDimensions(from);
    int tries = Math.max(2, breadth / candidates.length);
    for (int dimension : candidates) {
      int previous = from;
      for (int i = 1; i <= tries && previous < to - 1 && best > tie; i++) {
        int split =
            to - from - 1 <= tries ? from + i : nearestSplit(from, to, (double) i / (tries + 1));
        if (split != previous) {
          double score = score(from, to, dimension, split, best - tie);
          if (score < best - tie) {
            best = score;
            bestDimension = dimension;
            bestSplit = split;
          }
        }
        previous = split;
      }
    }
    dimensions[node] = bestDimension;
    splits[node] = bestSplit;
    double side = sides[bestDimension];
    double fraction = fraction(from, to, bestSplit);
    sides[bestDimension] = side * fraction;
    build(node + 1, from, bestSplit, dimensions, splits);
    sides[bestDimension] = side * (1 - fraction);
    build(node + bestSplit - from, bestSplit, to, dimensions, splits);
    sides[bestDimension] = side;
  }

  /** All dimensions, or if they are too many, those most in excess of the first machine's side. */
  private int[] candidateDimensions(int from) {
    int count = Math.min(sides.length, Math.max(2, breadth / 6));
    int[] candidates = new int[count];
    boolean[] taken = new boolean[sides.length];
    double[] inverse = inverseSides[from];
    for (int i = 0; i < count; i++) {
      int best = -1;
      for (int dimension = 0; dimension < sides.length; dimension++) {
        if (!taken[dimension]
            && (best < 0 || sides[dimension] * inverse[dimension] > sides[best] * inverse[best])) {
          best = dimension;
        }
      }
      taken[best] = true;
      candidates[i] = best;
    }
    return candidates;
  }

  /** The score of one cut finished by the quick rule, or any value from the limit up. */
  private double score(int from, int to, int dimension, int split, double limit) {
    double side = sides[dimension];
    double fraction = fraction(from, to, split);
    sides[dimension] = side * fraction;
    double score = finish(from, split, limit);
    if (score < limit) {
      sides[dimension] = side * (1 - fraction);
      score += finish(split, to, limit - score);
    }
    sides[dimension] = side;
    return score;
  }

  private double finish(int from, int to, double limit) {
    if (to - from > 1) {
      int dimension = quickDimension(from);
      return score(from, to, dimension, quickSplit(from, to, dimension), limit);
    }
    evaluations++;
    double ratio = costs.load(machines[from], sides) / bound;
    for (int i = 0; i < squarings; i++) {
      ratio *= ratio;
    }
    return volumes[from] * (ratio - 1);
  }

  private int quickDimension(int from) {
    double[] inverse = inverseSides[from];
    int best = 0;
    double greatest = 0;
    for (int dimension = 0; dimension < sides.length; dimension++) {
      double multiple = sides[dimension] * inverse[dimension];
      if (multiple > greatest) {
        greatest = multiple * (1 + TIE);
        best = dimension;
      }
    }
    return best;
  }

  private int quickSplit(int from, int to, int dimension) {
    if (to - from == 2) {
      return from + 1;
    }
    int multiple = Math.max(2, (int) (sides[dimension] * inverseSides[from][dimension] + 0.5));
    return nearestSplit(from, to, (double) (multiple >> 1) / multiple);
  }

  /** The split whose first part is nearest to this fraction of the run's volume. */
  private int nearestSplit(int from, int to, double fraction) {
    double target = before[from] + fraction * (before[to] - before[from]);
    int low = from + 1;
    int high = to - 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (before[middle] + before[middle + 1] < 2 * target) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private double fraction(int from, int to, int split) {
    return (before[split] - before[from]) / (before[to] - before[from]);
  }
}
