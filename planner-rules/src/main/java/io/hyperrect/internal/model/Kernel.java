package io.hyperrect.internal.model;

import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The part of a workload that decides its tiling, in primitive arrays.
 *
 * <p>Empty atoms are left out. So is a <em>dominated</em> dimension, all of whose atoms also have
 * some other one: a cut on the other saves at least as many bytes. Of two with the same atoms the
 * lower stays. Atoms that are left with the same dimensions form one <em>term</em>. Neither bound
 * changes, and a star of any size becomes one term on one dimension.
 */
public final class Kernel {
  private final int[] originalDimensions;
  private final int[][] terms;
  private final int[][] termsOfDimension;
  private final double[] sizes;
  private final int[] largestAtoms;

  public Kernel(Workload workload) {
    originalDimensions = undominated(workload);
    Map<List<Integer>, List<Integer>> atomsOfTerm = new LinkedHashMap<>();
    for (int atom = 0; atom < workload.sizes().size(); atom++) {
      if (workload.sizes().get(atom) > 0) {
        List<Integer> term = new ArrayList<>();
        for (int original : workload.shape().atoms().get(atom)) {
          int dimension = Arrays.binarySearch(originalDimensions, original);
          if (dimension >= 0) {
            term.add(dimension);
          }
        }
        term.sort(null);
        atomsOfTerm.putIfAbsent(term, new ArrayList<>());
        atomsOfTerm.get(term).add(atom);
      }
    }
    terms = new int[atomsOfTerm.size()][];
    sizes = new double[terms.length];
    largestAtoms = new int[terms.length];
    int term = 0;
    for (Map.Entry<List<Integer>, List<Integer>> entry : atomsOfTerm.entrySet()) {
      terms[term] = toArray(entry.getKey());
      double largest = 0;
      for (int atom : entry.getValue()) {
        double size = workload.sizes().get(atom);
        sizes[term] += size;
        if (size > largest) {
          largest = size;
          largestAtoms[term] = atom;
        }
      }
      term++;
    }
    termsOfDimension = transpose(terms, originalDimensions.length);
  }

  private static int[] undominated(Workload workload) {
    BitSet[] atoms = new BitSet[workload.shape().dimensions()];
    for (int dimension = 0; dimension < atoms.length; dimension++) {
      atoms[dimension] = new BitSet();
    }
    for (int atom = 0; atom < workload.sizes().size(); atom++) {
      for (int dimension : workload.shape().atoms().get(atom)) {
        atoms[dimension].set(atom, workload.sizes().get(atom) > 0);
      }
    }
    List<Integer> kept = new ArrayList<>();
    for (int dimension = 0; dimension < atoms.length; dimension++) {
      BitSet own = atoms[dimension];
      if (own.isEmpty()) {
        continue;
      }
      boolean dominated = false;
      // Whatever dominates a dimension is in every one of its atoms, so also in the first.
      for (int other : workload.shape().atoms().get(own.nextSetBit(0))) {
        BitSet onlyOwn = (BitSet) own.clone();
        onlyOwn.andNot(atoms[other]);
        dominated |= onlyOwn.isEmpty() && (other < dimension || !own.equals(atoms[other]));
      }
      if (!dominated) {
        kept.add(dimension);
      }
    }
    return toArray(kept);
  }

  private static int[][] transpose(int[][] terms, int dimensions) {
    int[][] result = new int[dimensions][0];
    for (int term = 0; term < terms.length; term++) {
      for (int dimension : terms[term]) {
        result[dimension] = Arrays.copyOf(result[dimension], result[dimension].length + 1);
        result[dimension][result[dimension].length - 1] = term;
      }
    }
    return result;
  }

  private static int[] toArray(List<Integer> list) {
    int[] array = new int[list.size()];
    for (int i = 0; i < array.length; i++) {
      array[i] = list.get(i);
    }
    return array;
  }

  /** The number of dimensions that are worth cutting; 0 when every atom is empty. */
  public int dimensions() {
    return originalDimensions.length;
  }

  /** The query's number for one of the kernel's dimensions. */
  public int originalDimension(int dimension) {
    return originalDimensions[dimension];
  }

  /** The number of terms. */
  public int terms() {
    return terms.length;
  }

  /** A term's dimensions, ascending. Read only. */
  public int[] dimensionsOf(int term) {
    return terms[term];
  }

  /** The terms that have a dimension. Read only. */
  public int[] termsOf(int dimension) {
    return termsOfDimension[dimension];
  }

  /** The size of a term's atoms together. */
  public double size(int term) {
    return sizes[term];
  }

  /** The query's number for the largest of a term's atoms. */
  public int largestAtom(int term) {
    return largestAtoms[term];
  }

  /** The expected bytes of a box with these sides: Σ_j M_j · Π_{i in j} side_i. */
  public double bytes(double[] sides) {
    double total = 0;
    for (int term = 0; term < terms.length; term++) {
      double bytes = sizes[term];
      for (int dimension : terms[term]) {
        bytes *= sides[dimension];
      }
      total += bytes;
    }
    return total;
  }
}
