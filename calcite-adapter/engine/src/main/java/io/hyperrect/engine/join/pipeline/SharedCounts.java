package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.join.index.Level;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * For every list of a level at once, how many codes it shares with one set.
 *
 * <p>It walks backwards from the set's codes to the lists that have them. To close the cycle a, b,
 * c, d, that is one walk over the paths a, d, c for each a, and not a scan of c's list for each
 * path a, b, c. The table is filled only once scanning has proved to cost more.
 */
final class SharedCounts {
  /** An entry of the table costs about as much to fill and clear as scanning this many codes. */
  private static final int ENTRY_COST = 3;

  /** What starting to scan a list costs, in codes. */
  private static final int LIST_COST = 12;

  private final int[] listStarts;
  private final Level transposed;
  private final int[] counts;

  /** The codes that the table was filled from. */
  private int[] filledFrom = {};

  private long version = -1;
  private long entries;
  private long scanned;

  SharedCounts(Level level, Level transposed) {
    this.listStarts = level.starts();
    this.transposed = transposed;
    this.counts = new int[transposed.domain()];
  }

  /**
   * The counts by list, or null if the caller had better scan its lists.
   *
   * @param setVersion changes whenever the set does
   * @param lists holds, from {@code from} up to {@code to}, the lists that the caller wants
   */
  int @Nullable [] of(CodeSet set, long setVersion, int[] lists, int from, int to) {
    int[] starts = transposed.starts();
    if (setVersion != version) {
      clear();
      version = setVersion;
      scanned = 0;
      entries = 0;
      for (int i = 0; i < set.size(); i++) {
        entries += starts[set.get(i) + 1] - starts[set.get(i)];
      }
    }
    for (int row = from; row < to && scanned <= ENTRY_COST * entries; row++) {
      scanned += LIST_COST + listStarts[lists[row] + 1] - listStarts[lists[row]];
    }
    if (scanned <= ENTRY_COST * entries) {
      return null;
    }
    if (filledFrom.length == 0) {
      filledFrom = new int[set.size()];
      Arrays.setAll(filledFrom, set::get);
      add(1);
    }
    return counts;
  }

  private void clear() {
    // Wiping all of it is a memset, which is far quicker for each entry than a walk.
    if (filledFrom.length > 0 && entries * LIST_COST > counts.length) {
      Arrays.fill(counts, 0);
    } else {
      add(-1);
    }
    filledFrom = new int[0];
  }

  private void add(int step) {
    int[] starts = transposed.starts();
    int[] lists = transposed.codes();
    for (int code : filledFrom) {
      for (int i = starts[code], to = starts[code + 1]; i < to; i++) {
        counts[lists[i]] += step;
      }
    }
  }
}
