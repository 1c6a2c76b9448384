package io.hyperrect.engine.exchange;

import io.hyperrect.engine.data.column.Scatter;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.exchange.routing.AtomRouter;
import io.hyperrect.tiling.Box;
import java.util.List;

/**
 * A tiling of one dimension, on which a row's keys are hashed.
 *
 * @param ends for each partition, the coordinate after its last
 */
public record HashPartitioner(
    List<Integer> keys, List<KeyForm> forms, long seed, boolean spread, int[] ends)
    implements Partitioner {
  /** Keeps these hash functions apart from a join's, by which the rows may have been placed. */
  private static final long SALT = 0x510E527FADE682D1L;

  /** The ends of partitions that get these shares of the rows. The shares add up to 1. */
  public static int[] ends(double[] shares) {
    int[] ends = new int[shares.length];
    double sum = 0;
    for (int partition = 0; partition < ends.length; partition++) {
      sum += shares[partition];
      ends[partition] =
          partition == ends.length - 1 ? Box.SPACE : (int) (Math.min(1, sum) * Box.SPACE);
    }
    return ends;
  }

  @Override
  public Sender open(AtomRouter.Destination destination) {
    return (rows, piece, offset) -> {
      int[] places = DimensionHash.ofKeys(rows.project(keys), forms, seed + SALT, spread);
      for (int row = 0; row < places.length; row++) {
        places[row] = partitionAt(places[row] & (Box.SPACE - 1));
      }
      Scatter.split(
          rows, places, ends.length, (part, partition) -> destination.rows(partition, part));
    };
  }

  private int partitionAt(int coordinate) {
    int first = 0;
    // No branch on the data, which would be mispredicted for every other row.
    for (int count = ends.length; count > 1; count -= count / 2) {
      first += (count / 2) & ((ends[first + count / 2 - 1] - coordinate - 1) >> 31);
    }
    return first;
  }
}
