package io.hyperrect.model;

import java.util.List;

/**
 * A query shape with the size of each atom.
 *
 * @param sizes in bytes, in the order of the atoms; 0 for an empty atom
 */
public record Workload(QueryShape shape, List<Double> sizes) {
  /** The largest size. It leaves room for estimates that multiply many tables' rows. */
  public static final double MAX_SIZE = 1e100;

  public Workload {
    sizes = List.copyOf(sizes);
    if (sizes.size() != shape.atoms().size()) {
      throw new IllegalArgumentException(
          "the query has " + shape.atoms().size() + " atoms, but " + sizes.size() + " sizes");
    }
    for (int atom = 0; atom < sizes.size(); atom++) {
      double size = sizes.get(atom);
      if (!(size >= 0 && size <= MAX_SIZE)) {
        throw new IllegalArgumentException(
            "the size of atom " + (atom + 1) + " must be from 0 to 1e100, but is " + size);
      }
    }
  }

  /** The size of all atoms together. */
  public double totalSize() {
    double total = 0;
    for (double size : sizes) {
      total += size;
    }
    return total;
  }

  /** The size of the largest atom. */
  public double largestSize() {
    double largest = 0;
    for (double size : sizes) {
      largest = Math.max(largest, size);
    }
    return largest;
  }
}
