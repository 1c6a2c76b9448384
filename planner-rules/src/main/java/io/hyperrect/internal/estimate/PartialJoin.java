package io.hyperrect.internal.estimate;

import java.util.BitSet;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * The estimated rows of the join of some atoms, which are added one at a time.
 *
 * <p>It is the textbook estimate: values are spread evenly, variables are independent, and of two
 * sets of values the smaller lies in the larger. Variables that two atoms share are the exception.
 * They are taken for one composite key, with no more values than the smaller atom has rows.
 */
public final class PartialJoin {
  /** An anti join is rarely written to keep nothing, whatever the statistics say. */
  private static final double LEAST_UNMATCHED_SHARE = 0.1;

  private final JoinStatistics statistics;
  private final BitSet atoms = new BitSet();

  /** For each variable, how many values are left; 0 while no atom has it. */
  private final double[] values;

  /** A logarithm, since the product of 64 sizes can leave the range of a double. */
  private double logRows;

  public PartialJoin(JoinStatistics statistics) {
    this.statistics = statistics;
    values = new double[statistics.spec().variables().size()];
  }

  public double rows() {
    return Math.min(JoinStatistics.MAX_ROWS, Math.max(1, Math.exp(logRows)));
  }

  /** Whether the atom shares a variable with those added. */
  public boolean meets(int atom) {
    return !sharedVariables(atom).isEmpty();
  }

  /** The factor by which the atom would multiply the rows. */
  public double growth(int atom) {
    double matches = statistics.rows(atom) / keyCombinations(atom);
    double growth =
        switch (statistics.spec().atoms().get(atom).kind()) {
          case INNER -> matches;
          case LEFT -> Math.max(1, matches);
          case SEMI -> Math.min(1, matches);
          case ANTI -> Math.max(LEAST_UNMATCHED_SHARE, 1 - matches);
        };
    for (int i = 0; i < statistics.predicateAtoms().size(); i++) {
      ImmutableBitSet needed = statistics.predicateAtoms().get(i);
      if (needed.get(atom) && needed.clear(atom).asList().stream().allMatch(atoms::get)) {
        growth *= RelMdUtil.guessSelectivity(statistics.spec().predicates().get(i));
      }
    }
    return growth;
  }

  /** Adds an atom. The look-ups come after all inner atoms. */
  public void add(int atom) {
    logRows += Math.log(growth(atom));
    atoms.set(atom);
    if (statistics.spec().atoms().get(atom).isInner()) {
      for (int variable : statistics.variables(atom)) {
        double own = statistics.keyValues(atom, variable);
        values[variable] = values[variable] == 0 ? own : Math.min(values[variable], own);
      }
    }
  }

  private double keyCombinations(int atom) {
    ImmutableBitSet shared = sharedVariables(atom);
    double product = 1;
    double largest = 1;
    for (int variable : shared) {
      double count = Math.max(values[variable], statistics.keyValues(atom, variable));
      product = Math.min(Double.MAX_VALUE, product * count);
      largest = Math.max(largest, count);
    }
    if (shared.cardinality() > 1) {
      for (int other = atoms.nextSetBit(0); other >= 0; other = atoms.nextSetBit(other + 1)) {
        if (statistics.variables(other).contains(shared)) {
          product = Math.min(product, Math.min(statistics.rows(atom), statistics.rows(other)));
        }
      }
    }
    return Math.max(largest, product);
  }

  private ImmutableBitSet sharedVariables(int atom) {
    ImmutableBitSet.Builder shared = ImmutableBitSet.builder();
    for (int variable : statistics.variables(atom)) {
      if (values[variable] > 0) {
        shared.set(variable);
      }
    }
    return shared.build();
  }
}
