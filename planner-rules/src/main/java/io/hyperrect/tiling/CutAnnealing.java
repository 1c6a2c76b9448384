package io.hyperrect.tiling;

import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Improves a tree of cuts by simulated annealing. It reaches what {@link CutSearch} cannot: parts
 * that mix strong and weak machines, and cuts that pay only together with those below them.
 *
 * <p>The score is the mean load, weighted by volume, which to first order is the load once the cuts
 * are levelled. A move changes only the boxes below one node, so only those are priced. The random
 * numbers have a fixed seed.
 */
final class CutAnnealing {
  private static final int MOVES_PER_VISIT = 4;

  /** By how much of its load one machine may typically get worse, at the start and at the end. */
  private static final double HOT = 0.03;

  private static final double COLD = 0.001;

  private final BoxCosts costs;
  private final SplittableRandom random = new SplittableRandom(0);

  /** The box of the node at hand. Each step restores what it changes. */
  private final double[] sides;

  private double temperature;
  private long evaluations;

  private CutAnnealing(BoxCosts costs) {
    this.costs = costs;
    sides = new double[costs.dimensions()];
    Arrays.fill(sides, 1);
  }

  /** The best tree met while pricing about this many boxes. */
  static Cut improve(BoxCosts costs, Cut start, long boxes) {
    return new CutAnnealing(costs).improve(start, boxes);
  }

  private Cut improve(Cut start, long boxes) {
    Cut best = start;
    double bestScore = score(start);
    double unit = bestScore / start.size();
    for (Cut tree = start; evaluations < boxes; ) {
      temperature = unit * HOT * Math.pow(COLD / HOT, (double) evaluations / boxes);
      tree = sweep(tree);
      double score = score(tree);
      if (score < bestScore) {
        bestScore = score;
        best = tree;
      }
    }
    return best;
  }

  /** Tries some moves at each node, from the top down. */
  private Cut sweep(Cut tree) {
    if (!(tree instanceof Cut.Split start)) {
      return tree;
    }
    Cut.Split node = start;
    double score = score(node);
    for (int i = 0; i < (node.size() == 2 ? 1 : MOVES_PER_VISIT); i++) {
      Cut.Split changed = move(node);
      double changedScore = score(changed);
      if (changedScore <= score + temperature * random.nextExponential()) {
        node = changed;
        score = changedScore;
      }
    }
    int dimension = node.dimension();
    double side = sides[dimension];
    sides[dimension] = side * (node.first().volume() / node.volume());
    Cut first = sweep(node.first());
    sides[dimension] = side * (node.second().volume() / node.volume());
    Cut second = sweep(node.second());
    sides[dimension] = side;
    return new Cut.Split(dimension, first, second);
  }

  private Cut.Split move(Cut.Split node) {
    int dimension = random.nextInt(sides.length);
    boolean turned = random.nextBoolean();
    Cut one = turned ? node.second() : node.first();
    Cut other = turned ? node.first() : node.second();
    int kind = node.size() == 2 ? 0 : random.nextInt(6);
    if (kind == 0) {
      return new Cut.Split(dimension, one, other);
    } else if (kind == 1) {
      return (Cut.Split) exchangeDimensions(node, node.dimension(), dimension);
    }
    Cut taken = anyPart(one);
    Cut target = anyPart(other);
    if (kind < 4 || taken == one) {
      return new Cut.Split(
          node.dimension(), replace(one, taken, target), replace(other, target, taken));
    }
    Cut joined = new Cut.Split(dimension, target, taken);
    return new Cut.Split(node.dimension(), without(one, taken), replace(other, target, joined));
  }

  /** Any node or leaf of a tree, each as likely as another. */
  private Cut anyPart(Cut tree) {
    Cut part = tree;
    for (int index = random.nextInt(2 * tree.size() - 1); index > 0; ) {
      Cut.Split split = (Cut.Split) part;
      int inFirst = 2 * split.first().size() - 1;
      part = index <= inFirst ? split.first() : split.second();
      index -= index <= inFirst ? 1 : inFirst + 1;
    }
    return part;
  }

  private static Cut replace(Cut tree, Cut part, Cut by) {
    if (tree == part) {
      return by;
    }
    return tree instanceof Cut.Split split && split.size() > part.size()
        ? new Cut.Split(
            split.dimension(), replace(split.first(), part, by), replace(split.second(), part, by))
        : tree;
  }

  /** The tree in which a part's neighbour takes its room. */
  private static Cut without(Cut tree, Cut part) {
    if (!(tree instanceof Cut.Split split) || split.size() <= part.size()) {
      return tree;
    } else if (split.first() == part) {
      return split.second();
    } else if (split.second() == part) {
      return split.first();
    }
    return new Cut.Split(
        split.dimension(), without(split.first(), part), without(split.second(), part));
  }

  private static Cut exchangeDimensions(Cut tree, int one, int other) {
    if (!(tree instanceof Cut.Split split)) {
      return tree;
    }
    int own = split.dimension();
    return new Cut.Split(
        own == one ? other : own == other ? one : own,
        exchangeDimensions(split.first(), one, other),
        exchangeDimensions(split.second(), one, other));
  }

  private double score(Cut tree) {
    if (tree instanceof Cut.Leaf leaf) {
      evaluations++;
      return leaf.volume() * costs.load(leaf.machine(), sides);
    }
    Cut.Split split = (Cut.Split) tree;
    double side = sides[split.dimension()];
    double scale = side / split.volume();
    sides[split.dimension()] = scale * split.first().volume();
    double score = score(split.first());
    sides[split.dimension()] = scale * split.second().volume();
    score += score(split.second());
    sides[split.dimension()] = side;
    return score;
  }
}
