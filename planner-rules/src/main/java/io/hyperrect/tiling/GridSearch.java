package io.hyperrect.tiling;

import io.hyperrect.internal.model.Kernel;
import io.hyperrect.model.Machines;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds the shares of the best grid by branch and bound, starting from a greedy one. A grid of n
 * cells is as good as the n-th cheapest machine for a cell's bytes. With dozens of dimensions the
 * grids are too many, and the search stops after a counted amount of work.
 */
final class GridSearch {
  private static final long WORK_LIMIT = 30_000_000;

  private final Kernel kernel;
  private final Machines machines;
  private final int[] shares;
  private final double[] sides;

  /** At n - 1, the bytes below which a cell must stay for a grid of n cells to beat the best. */
  private final double[] allowance;

  private int @Nullable [] best;
  private long work;

  GridSearch(Kernel kernel, Machines machines) {
    this.kernel = kernel;
    this.machines = machines;
    shares = new int[kernel.dimensions()];
    sides = new double[kernel.dimensions()];
    allowance = new double[machines.size()];
  }

  /** The shares, by the kernel's dimensions, of the best grid below this load, if there is one. */
  int @Nullable [] sharesBelow(double ceiling) {
    allow(ceiling);
    for (int most = machines.size(); most > 1; most = most * 3 / 4) {
      growGreedily(most);
    }
    clear();
    branch(0, 1);
    return best;
  }

  boolean wasExhaustive() {
    return work < WORK_LIMIT;
  }

  /** Adds the share that saves the most for its growth in cells, until there is room for none. */
  private void growGreedily(int mostCells) {
    clear();
    int cells = 1;
    while (true) {
      int chosen = -1;
      double greatest = 0;
      for (int dimension = 0; dimension < shares.length; dimension++) {
        int share = shares[dimension];
        double saving = bytesAcross(dimension) / (share + 1) / Math.log1p(1.0 / share);
        if (cells / share * (share + 1) <= mostCells && saving > greatest) {
          greatest = saving;
          chosen = dimension;
        }
      }
      if (chosen < 0) {
        offer(cells, kernel.bytes(sides));
        return;
      }
      cells += cells / shares[chosen];
      set(chosen, shares[chosen] + 1);
    }
  }

  /** Visits the grids that add shares in dimensions from {@code first} on. */
  private void branch(int first, int cells) {
    double bytes = kernel.bytes(sides);
    offer(cells, bytes);
    work += 4L * kernel.terms();
    int room = machines.size() / cells;
    if (room < 2) {
      return;
    }
    // The bytes of the terms that no dimension from `dimension` on can shrink.
    double fixed = bytes;
    double widest = 0;
    for (int dimension = shares.length - 1; dimension >= first && wasExhaustive(); dimension--) {
      widest = Math.max(widest, bytesAcross(dimension));
      for (int term : kernel.termsOf(dimension)) {
        int[] dimensions = kernel.dimensionsOf(term);
        work += 8L * dimensions.length;
        if (dimensions[dimensions.length - 1] == dimension) {
          fixed -= bytesOf(term);
        }
      }
      if (isPromising(cells, bytes, fixed, widest)) {
        for (int share = 2; share <= room; share++) {
          set(dimension, share);
          branch(dimension + 1, cells * share);
        }
        set(dimension, 1);
      }
    }
  }

  /**
   * Whether any factor r of further cells might do. It divides the bytes that are not fixed by at
   * most r, and each doubling saves at most half of the bytes across the widest dimension.
   */
  private boolean isPromising(int cells, double bytes, double fixed, double widest) {
    for (int factor = 2; cells * factor <= allowance.length; factor++) {
      work += 4;
      double allowed = allowance[cells * factor - 1];
      int doublings = Integer.SIZE - Integer.numberOfLeadingZeros(factor - 1);
      if (fixed + (bytes - fixed) / factor < allowed && bytes - widest * doublings / 2 < allowed) {
        return true;
      }
    }
    return false;
  }

  private void offer(int cells, double bytes) {
    if (bytes < allowance[cells - 1]) {
      double[] loads = new double[machines.size()];
      for (int machine = 0; machine < loads.length; machine++) {
        loads[machine] = machines.get(machine).cost().cost(bytes);
      }
      Arrays.sort(loads);
      best = shares.clone();
      allow(loads[cells - 1] * (1 - 1e-10));
      work += 20L * loads.length;
    }
  }

  private void allow(double load) {
    for (int machine = 0; machine < allowance.length; machine++) {
      allowance[machine] = -machines.get(machine).cost().capacity(load);
    }
    Arrays.sort(allowance);
    for (int i = 0; i < allowance.length; i++) {
      allowance[i] = -allowance[i];
    }
  }

  private double bytesAcross(int dimension) {
    double bytes = 0;
    for (int term : kernel.termsOf(dimension)) {
      bytes += bytesOf(term);
    }
    return bytes;
  }

  private double bytesOf(int term) {
    double bytes = kernel.size(term);
    for (int dimension : kernel.dimensionsOf(term)) {
      bytes *= sides[dimension];
    }
    return bytes;
  }

  private void set(int dimension, int share) {
    shares[dimension] = share;
    sides[dimension] = 1.0 / share;
  }

  private void clear() {
    Arrays.fill(shares, 1);
    Arrays.fill(sides, 1);
  }
}
