package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.data.key.LongDictionary;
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
 * One middling key can hide in a small q, so no key may stand out in the sample either.
 */
public final class RareKeys {
  /** The greatest relative deviation from repeated keys that is left to hashing. */
  private static final double DEVIATION = 0.045;

  /** The equal pairs that the sample has at that deviation. */
  private static final int PAIRS = 128;

  /** The most times that the sample may hold one key. */
  private static final int MOST_COPIES = 4;

  /** Even distinct keys spread badly if the weakest machine gets fewer rows. */
  private static final int LEAST_ROWS = 250;

  /** A larger sample would save little. */
  private static final int MOST_ROWS = 1 << 15;

  private RareKeys() {}

  /**
   * Whether hashing will give the weakest machine, which has this share, nearly that of an atom.
   */
  public static boolean hold(
      JoinSpec spec, int atom, List<Batch> pieces, double share, RoutingOptions options) {
    double size = Math.sqrt(2 * PAIRS / (DEVIATION * DEVIATION * share));
    long rowCount = pieces.stream().mapToLong(Batch::rowCount).sum();
    if (size > MOST_ROWS || share * (double) rowCount < LEAST_ROWS) {
      return false;
    }
    // Some pairs are equal only because one row is drawn twice.
    double mostPairs = PAIRS + size * size / 2 / (double) rowCount;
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
      if (!areRare(hashes, mostPairs)) {
        return false;
      }
    }
    return true;
  }

  private static boolean areRare(int[] hashes, double mostPairs) {
    LongDictionary codes = new LongDictionary(hashes.length, true);
    int[] seen = new int[hashes.length];
    int pairs = 0;
    for (int hash : hashes) {
      int earlier = seen[codes.add(hash)]++;
      if (earlier == MOST_COPIES) {
        return false;
      }
      pairs += earlier;
    }
    return pairs <= mostPairs;
  }
}
