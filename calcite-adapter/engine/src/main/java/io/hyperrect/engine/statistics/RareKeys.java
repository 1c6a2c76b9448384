package io.hyperrect.engine.statistics;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.key.DimensionHash;
import io.hyperrect.engine.key.KeyForm;
import io.hyperrect.engine.key.LongDictionary;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * A glance at an atom in memory, which shows in a fraction of a millisecond that its keys need no
 * statistics.
 *
 * <p>If two random rows have the same key with the chance q, hashing gives a machine its share s of
 * the rows with a relative deviation of about √(q / s). A sample of n rows has n² / 2 pairs, so a
 * few thousand measure q, where measuring each machine's share would take a hundred times as many.
 */
public final class RareKeys {
  /** The greatest relative deviation that is left to hashing. */
  private static final double DEVIATION = 0.045;

  /** The equal pairs that the sample has at that deviation. */
  private static final int PAIRS = 64;

  /** A larger sample would save little. */
  private static final int MOST_ROWS = 1 << 15;

  private RareKeys() {}

  /** Whether hashing will give even the weakest machine nearly its share of an atom. */
  public static boolean hold(
      JoinSpec spec, int atom, List<Batch> pieces, Machines machines, RoutingOptions options) {
    double[] weights = machines.list().stream().mapToDouble(MachineSpec::weight).sorted().toArray();
    double chance = DEVIATION * DEVIATION * weights[0] / Arrays.stream(weights).sum();
    double size = Math.sqrt(2 * PAIRS / chance);
    long rowCount = pieces.stream().mapToLong(Batch::rowCount).sum();
    if (size > MOST_ROWS || rowCount == 0) {
      return false;
    }
    SplittableRandom random = new SplittableRandom(atom);
    List<Batch> samples = new ArrayList<>();
    for (Batch piece : pieces) {
      int[] chosen =
          new int[(int) (size * piece.rowCount() / (double) rowCount + random.nextDouble())];
      Arrays.setAll(chosen, unused -> random.nextInt(piece.rowCount()));
      samples.add(piece.gather(chosen, chosen.length));
    }
    Batch sample = Batch.concat(samples);
    for (Map.Entry<Integer, Integer> key : spec.keyColumns(atom).entrySet()) {
      int[] hashes =
          new DimensionHash(options.seed(), key.getKey(), options.spread())
              .ofValues(sample.column(key.getValue()), KeyForm.of(spec, key.getKey()));
      if (equalPairs(hashes) > PAIRS) {
        return false;
      }
    }
    return true;
  }

  private static long equalPairs(int[] hashes) {
    LongDictionary codes = new LongDictionary(hashes.length, true);
    int[] seen = new int[hashes.length];
    long pairs = 0;
    for (int hash : hashes) {
      pairs += seen[codes.add(hash)]++;
    }
    return pairs;
  }
}
