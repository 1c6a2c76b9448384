package io.hyperrect.engine.operator.join.spill;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Chooses how many parts to cut each dimension of a box into, so that each sub-box fits and all of
 * them together take little time.
 *
 * <p>A <em>sweep</em> is a variable that is cut last, so that sub-boxes which differ only there
 * follow each other. The atoms that lack it then stay in memory, with their indexes, while thin
 * slices of the others pass by. For a triangle that halves the rows that are read and indexed.
 */
final class CutPlanner {
  /** In place of a variable, where there is no sweep. */
  static final int NO_SWEEP = -1;

  /** What a sub-box spends on each code of a variable, where reading and indexing a row costs 1. */
  private static final double CODE_COST = 0.03;

  /** What it spends whatever its size. */
  private static final double SUB_BOX_COST = 1 << 14;

  /** The costs are rough, so a sweep must promise no more than this share of the time. */
  private static final double SWEEP_SHARE = 0.8;

  private final Footprint footprint;
  private final List<Extent> atoms;
  private final int[] most;

  /** {@code most} is how many parts each dimension allows. */
  CutPlanner(Footprint footprint, List<Extent> atoms, int[] most) {
    this.footprint = footprint;
    this.atoms = atoms;
    this.most = most;
  }

  /**
   * Cuts again and again where that saves the most memory for what it adds, at least once, and
   * stops early if no cut helps. A variable goes before a private dimension that is as good.
   */
  int[] parts(double capacity, int sweep) {
    int[] parts = footprint.uncut();
    double bytes = footprint.bytes(atoms, parts);
    do {
      double price = price(parts, sweep);
      int best = -1;
      double bestGain = 1e-6;
      for (int dimension = 0; dimension < parts.length; dimension++) {
        int before = parts[dimension];
        if (before < most[dimension]) {
          parts[dimension] = more(dimension, before);
          double gain =
              Math.log(bytes / footprint.bytes(atoms, parts))
                  / Math.log(price(parts, sweep) / price);
          parts[dimension] = before;
          if (gain > bestGain * (1 + 1e-6)) {
            best = dimension;
            bestGain = gain;
          }
        }
      }
      if (best < 0) {
        break;
      }
      parts[best] = more(best, parts[best]);
      bytes = footprint.bytes(atoms, parts);
    } while (bytes > capacity);
    return parts;
  }

  /**
   * The variable that is best swept, if any.
   *
   * <p>A tree of atoms has none, since its join scans the largest atom, which would be the one that
   * stays. Nor do keys that need a dictionary, whose codes depend on the other atoms.
   *
   * @param forced whether to sweep even where that does not pay
   */
  int sweep(double capacity, boolean forced) {
    int variables = footprint.variableCount();
    if (footprint.spec().hasFewerEqualitiesThanAtoms()) {
      return NO_SWEEP;
    }
    int best = NO_SWEEP;
    double least =
        forced ? Double.MAX_VALUE : SWEEP_SHARE * cost(parts(capacity, NO_SWEEP), NO_SWEEP);
    for (int sweep = 0; sweep < variables; sweep++) {
      int[] parts = parts(capacity, sweep);
      if (cost(parts, sweep) < least
          && parts[sweep] > 1
          && IntStream.range(0, variables).allMatch(each -> footprint.isDense(atoms, parts, each))
          && staysOnCycle(sweep)) {
        best = sweep;
        least = cost(parts, sweep);
      }
    }
    return best;
  }

  /** Whether an atom that lacks the variable closes a cycle, which takes two of the others. */
  private boolean staysOnCycle(int sweep) {
    return IntStream.range(0, atoms.size())
        .mapToObj(footprint::keyColumns)
        .anyMatch(keys -> keys.size() > 1 && !keys.containsKey(sweep));
  }

  private int more(int dimension, int parts) {
    return (int) Math.min(most[dimension], (long) parts + Math.max(1, parts / 8));
  }

  /** Without a sweep every sub-box fills the memory anew, so only their number counts. */
  private double price(int[] parts, int sweep) {
    return sweep == NO_SWEEP ? count(parts) : cost(parts, sweep);
  }

  /** The time of all sub-boxes, in rows that are read and indexed. */
  private double cost(int[] parts, int sweep) {
    double each = SUB_BOX_COST;
    for (int atom = 0; atom < atoms.size(); atom++) {
      boolean stays = sweep != NO_SWEEP && !footprint.keyColumns(atom).containsKey(sweep);
      each += atoms.get(atom).rows() * footprint.share(atom, parts) / (stays ? parts[sweep] : 1);
    }
    for (int variable = 0; variable < footprint.variableCount(); variable++) {
      if (footprint.isDense(atoms, parts, variable)) {
        each += CODE_COST * Footprint.span(footprint.range(atoms, variable)) / parts[variable];
      }
    }
    return count(parts) * each;
  }

  private static double count(int[] parts) {
    return IntStream.of(parts).asDoubleStream().reduce(1, (a, b) -> a * b);
  }
}
