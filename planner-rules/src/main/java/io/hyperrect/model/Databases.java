package io.hyperrect.model;

import io.hyperrect.internal.model.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Seeded generators of the paper's two classes of input, over the domain 0 to n - 1. A database has
 * a relation for each atom, drawn independently. A seed gives the same one on every JVM.
 */
public final class Databases {
  /** The largest domain, and the most tuples that one relation may choose from. */
  public static final int MAX_TUPLES = 100_000_000;

  private Databases() {}

  /** The rows of one atom: a column for each of its dimensions, in the atom's order. */
  public record Relation(int[][] columns) {
    /** The number of rows. */
    public int rows() {
      return columns[0].length;
    }
  }

  /**
   * A uniformly random matching database: no value appears twice in a column.
   *
   * @param workload whose sizes are the numbers of rows
   */
  public static List<Relation> matching(Workload workload, int domain, long seed) {
    checkDomain(domain);
    for (double rows : workload.sizes()) {
      if (rows > domain || rows != Math.rint(rows)) {
        throw new IllegalArgumentException(
            "a matching needs a whole number of rows, at most the domain's %d, but %s were asked for"
                .formatted(domain, Numbers.format(rows)));
      }
    }
    Random random = new Random(seed);
    List<Relation> relations = new ArrayList<>();
    for (int atom = 0; atom < workload.sizes().size(); atom++) {
      int[][] columns = new int[workload.shape().atoms().get(atom).size()][];
      for (int column = 0; column < columns.length; column++) {
        columns[column] = sample(workload.sizes().get(atom).intValue(), domain, random);
      }
      relations.add(new Relation(columns));
    }
    return List.copyOf(relations);
  }

  /** A uniformly random θ-dense database: an atom of arity r has θ · n^r of its n^r tuples. */
  public static List<Relation> dense(QueryShape shape, double density, int domain, long seed) {
    checkDomain(domain);
    if (!(density > 0 && density <= 1)) {
      throw new IllegalArgumentException(
          "the density must be above 0 and at most 1, but is " + Numbers.format(density));
    }
    for (List<Integer> atom : shape.atoms()) {
      if (Math.pow(domain, atom.size()) > MAX_TUPLES) {
        throw new IllegalArgumentException(
            "an atom of arity %d has %d^%d possible tuples, and the limit is %d"
                .formatted(atom.size(), domain, atom.size(), MAX_TUPLES));
      }
    }
    Random random = new Random(seed);
    List<Relation> relations = new ArrayList<>();
    for (List<Integer> atom : shape.atoms()) {
      int possible = (int) Math.pow(domain, atom.size());
      int[] tuples = sample((int) Math.round(density * possible), possible, random);
      int[][] columns = new int[atom.size()][tuples.length];
      for (int[] column : columns) {
        for (int row = 0; row < tuples.length; row++) {
          column[row] = tuples[row] % domain;
          tuples[row] /= domain;
        }
      }
      relations.add(new Relation(columns));
    }
    return List.copyOf(relations);
  }

  /** Distinct values in random order: selection sampling, shuffled as it goes. */
  private static int[] sample(int count, int domain, Random random) {
    int[] values = new int[count];
    int taken = 0;
    for (int value = 0; taken < count; value++) {
      if (random.nextInt(domain - value) < count - taken) {
        int place = random.nextInt(taken + 1);
        values[taken++] = values[place];
        values[place] = value;
      }
    }
    return values;
  }

  private static void checkDomain(int domain) {
    if (domain < 1 || domain > MAX_TUPLES) {
      throw new IllegalArgumentException(
          "the domain must have from 1 to " + MAX_TUPLES + " values, but has " + domain);
    }
  }
}
