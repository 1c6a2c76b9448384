package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;

/** The functions of a row's place in its partition. */
final class Ranking {
  private Ranking() {}

  static Column compute(WindowCall call, CurrentRows rows) {
    int[] starts = rows.partitions().from();
    return switch (call.kind()) {
      case ROW_NUMBER -> places(rows.selves().from(), starts);
      case RANK -> places(rows.peers(call).from(), starts);
      case DENSE_RANK -> denseRanks(call, rows);
      case PERCENT_RANK -> shares(rows.peers(call).from(), rows.partitions(), 1);
      case CUME_DIST -> shares(rows.peers(call).to(), rows.partitions(), 0);
      case NTILE -> tiles(rows.batch().column(call.arguments().get(0)), rows);
      default -> throw new AssertionError(call.kind());
    };
  }

  private static Column places(int[] positions, int[] starts) {
    long[] places = new long[positions.length];
    for (int i = 0; i < places.length; i++) {
      places[i] = positions[i] - starts[i] + 1L;
    }
    return LongColumn.of(places, null);
  }

  private static Column denseRanks(WindowCall call, CurrentRows rows) {
    long[] own = rows.peerNumbers(call);
    long[] firsts = rows.reader().counts(rows.counts().peerField(call), rows.partitions().from());
    long[] ranks = new long[own.length];
    for (int i = 0; i < ranks.length; i++) {
      ranks[i] = own[i] - firsts[i] + 1;
    }
    return LongColumn.of(ranks, null);
  }

  /** The rows before each position, as a share of all but so many of its partition. */
  private static Column shares(int[] positions, Stretches partitions, int spared) {
    double[] shares = new double[positions.length];
    for (int i = 0; i < shares.length; i++) {
      int start = partitions.from()[i];
      shares[i] =
          (double) (positions[i] - start) / Math.max(1, partitions.to()[i] - start - spared);
    }
    return new DoubleColumn(Encoding.DOUBLE, shares, null);
  }

  /** The first tiles each take one of the rows that are left over. */
  private static Column tiles(Column tileCounts, CurrentRows rows) {
    long[] counts = Numerics.unscaled(tileCounts);
    long[] tiles = new long[counts.length];
    for (int i = 0; i < tiles.length; i++) {
      if (tileCounts.isNull(i)) {
        continue;
      } else if (counts[i] < 1) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE, "NTILE takes a positive number of tiles, not " + counts[i]);
      }
      int start = rows.partitions().from()[i];
      int size = rows.partitions().to()[i] - start;
      int place = rows.first() + i - start;
      long small = size / counts[i];
      long larger = size % counts[i];
      tiles[i] =
          1 + (place < larger * (small + 1) ? place / (small + 1) : (place - larger) / small);
    }
    return LongColumn.of(tiles, tileCounts.nulls());
  }
}
