package io.hyperrect.model;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;

/**
 * The hypergraph of a full conjunctive query.
 *
 * @param dimensions the number of dimensions of the cube, one for each variable
 * @param atoms for each atom the dimensions that it has; one that is listed twice counts once
 */
public record QueryShape(int dimensions, List<List<Integer>> atoms) {
  /** The most atoms that a query may have. */
  public static final int MAX_ATOMS = 256;

  /** The most dimensions that a query may have. */
  public static final int MAX_DIMENSIONS = 1024;

  public QueryShape {
    if (atoms.isEmpty()) {
      throw new IllegalArgumentException("a query needs at least one atom");
    }
    if (atoms.size() > MAX_ATOMS) {
      throw new IllegalArgumentException(
          "the query has " + atoms.size() + " atoms, and the limit is " + MAX_ATOMS);
    }
    if (dimensions > MAX_DIMENSIONS) {
      throw new IllegalArgumentException(
          "the query has " + dimensions + " variables, and the limit is " + MAX_DIMENSIONS);
    }
    List<List<Integer>> copy = new ArrayList<>();
    for (List<Integer> atom : atoms) {
      if (atom.isEmpty()) {
        throw new IllegalArgumentException("atom " + (copy.size() + 1) + " has no variable");
      }
      for (int dimension : atom) {
        if (dimension < 0 || dimension >= dimensions) {
          throw new IllegalArgumentException(
              "atom %d has dimension %d, but the cube has only %d"
                  .formatted(copy.size() + 1, dimension, dimensions));
        }
      }
      copy.add(List.copyOf(new LinkedHashSet<>(atom)));
    }
    atoms = List.copyOf(copy);
  }
}
