package io.hyperrect.tiling;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A tree of cuts over a run of machines. Each node splits its run in two, and cuts its box along
 * one dimension in proportion to the two parts' volumes. Nodes are numbered in pre-order, so the
 * first part of node n is node n + 1, and the second follows the first's subtree.
 */
final class CutTree {
  private static final int EQUALISING_ROUNDS = 80;

  private final BoxCosts costs;
  private final int[] machines;
  private final int[] dimensions;
  private final int[] splits;
  private final double[] volumes;

  /** For each node, the fraction of its side that the first part takes. */
  private final double[] fractions;

  private final double[] loads;

  /**
   * Takes over the arrays.
   *
   * @param splits for each node, the place in the run at which its second part starts
   */
  CutTree(BoxCosts costs, int[] machines, int[] dimensions, int[] splits, double[] volumes) {
    this.costs = costs;
    this.machines = machines;
    this.dimensions = dimensions;
    this.splits = splits;
    this.volumes = volumes;
    fractions = new double[splits.length];
    loads = new double[machines.length];
  }

  /** The same tree, in arrays. */
  static CutTree of(BoxCosts costs, Cut cut) {
    int size = cut.size();
    CutTree tree =
        new CutTree(costs, new int[size], new int[size - 1], new int[size - 1], new double[size]);
    tree.store(cut, 0, 0);
    return tree;
  }

  private void store(Cut cut, int node, int from) {
    if (cut instanceof Cut.Leaf leaf) {
      machines[from] = leaf.machine();
      volumes[from] = leaf.volume();
    } else if (cut instanceof Cut.Split split) {
      int size = split.first().size();
      dimensions[node] = split.dimension();
      splits[node] = from + size;
      store(split.first(), node + 1, from);
      store(split.second(), node + size, from + size);
    }
  }

  /**
   * Moves the cuts until the loads are level: volume flows from machines above the mean load to
   * those below. Returns the largest load of the best layout met, which the tree keeps.
   *
   * <p>How strongly a load answers to its volume depends on the shape and the cost function, so
   * each machine has its own gain, which grows until the machine overshoots.
   */
  double equalise() {
    double[] gains = new double[machines.length];
    double[] errors = new double[machines.length];
    Arrays.fill(gains, 1);
    double[] best = volumes.clone();
    double bestLoad = Double.POSITIVE_INFINITY;
    double[] sides = new double[costs.dimensions()];
    Arrays.fill(sides, 1);
    for (int round = 0; round < EQUALISING_ROUNDS; round++) {
      double total = divide(0, 0, machines.length);
      measure(0, 0, machines.length, sides);
      double largest = 0;
      double mean = 0;
      for (int i = 0; i < loads.length; i++) {
        volumes[i] /= total;
        largest = Math.max(largest, loads[i]);
        mean += volumes[i] * loads[i];
      }
      if (largest < bestLoad) {
        bestLoad = largest;
        System.arraycopy(volumes, 0, best, 0, best.length);
      }
      if (largest <= mean * (1 + 1e-7)) {
        break;
      }
      for (int i = 0; i < loads.length; i++) {
        double error = (mean - loads[i]) / (mean + loads[i]);
        gains[i] = error * errors[i] < 0 ? gains[i] * 0.6 : Math.min(100, gains[i] * 1.2);
        errors[i] = error;
        double move = Math.max(-0.3, Math.min(0.3, gains[i] * error));
        volumes[i] *= (1 + move) / (1 - move);
      }
    }
    System.arraycopy(best, 0, volumes, 0, best.length);
    return bestLoad;
  }

  /** Sets the fractions of a subtree from the volumes, and returns its volume. */
  private double divide(int node, int from, int to) {
    if (to - from == 1) {
      return volumes[from];
    }
    int split = splits[node];
    double first = divide(node + 1, from, split);
    double total = first + divide(node + split - from, split, to);
    fractions[node] = first / total;
    return total;
  }

  private void measure(int node, int from, int to, double[] sides) {
    if (to - from == 1) {
      loads[from] = costs.load(machines[from], sides);
      return;
    }
    int split = splits[node];
    double side = sides[dimensions[node]];
    sides[dimensions[node]] = side * fractions[node];
    measure(node + 1, from, split, sides);
    sides[dimensions[node]] = side * (1 - fractions[node]);
    measure(node + split - from, split, to, sides);
    sides[dimensions[node]] = side;
  }

  /** Cuts the cube, and stores each machine's box at its number. */
  void lay(Box cube, @Nullable Box[] boxes) {
    divide(0, 0, machines.length);
    lay(0, 0, machines.length, cube, boxes);
  }

  private void lay(int node, int from, int to, Box box, @Nullable Box[] boxes) {
    if (to - from == 1) {
      boxes[machines[from]] = box;
      return;
    }
    int split = splits[node];
    int dimension = costs.cubeDimension(dimensions[node]);
    int low = box.low(dimension);
    int high = box.high(dimension);
    // The odd hash value goes to the larger part, which hardly notices it.
    double width = (high - low) * fractions[node];
    int cut = low + (int) (fractions[node] < 0.5 ? width + 0.01 : Math.ceil(width - 0.01));
    if (cut > low) {
      lay(node + 1, from, split, box.with(dimension, low, cut), boxes);
    }
    if (cut < high) {
      lay(node + split - from, split, to, box.with(dimension, cut, high), boxes);
    }
  }

  /** The tree with its present volumes. */
  Cut toCut() {
    return toCut(0, 0, machines.length);
  }

  private Cut toCut(int node, int from, int to) {
    if (to - from == 1) {
      return new Cut.Leaf(machines[from], volumes[from]);
    }
    int split = splits[node];
    return new Cut.Split(
        dimensions[node], toCut(node + 1, from, split), toCut(node + split - from, split, to));
  }
}
