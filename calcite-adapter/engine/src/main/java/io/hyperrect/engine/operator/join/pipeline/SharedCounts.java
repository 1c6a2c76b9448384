package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.join.index.Level;
import java.util.Arrays;

/**
 * For every list of a level at once, how many codes it shares with a range of one set.
 *
 * <p>It walks backwards from the set's codes to the lists that have them. To close the cycle a, b,
 * c, d, that is one walk over the paths a, d, c for each a, and not a scan of c's list for each
 * path a, b, c. Where d must exceed b, the codes that b has passed are taken out again. The table
 * is changed only once scanning has proved to cost more.
 */
final class SharedCounts {
  /** An entry of the table costs about as much to fill and clear as scanning this many codes. */
  private static final int ENTRY_COST = 3;

  /** What starting to scan a list costs, in codes. */
  private static final int LIST_COST = 12;

  private final int[] listStarts;
  private final Level transposed;
  private final int[] table;

  /** The set, and for each of its places the entries of the codes before it. */
  private int[] codes = {};

  private int[] entries = {0};
  private int size;
  private long version = -1;

  /** The places whose codes are in the table, and those that should be. */
  private int filledFrom;

  private int filledTo;
  private int wantedFrom;
  private int wantedTo;
  private long scanned;

  SharedCounts(Level level, Level transposed) {
    this.listStarts = level.starts();
    this.transposed = transposed;
    this.table = new int[transposed.domain()];
  }

  /**
   * Says that the set's codes from {@code low} up to, and without, {@code high} are wanted next.
   *
   * @param setVersion changes whenever the set does
   */
  void aim(CodeSet set, long setVersion, int low, int high) {
    if (setVersion != version) {
      clear();
      version = setVersion;
      copy(set);
    }
    wantedFrom = low == 0 ? 0 : Level.lowerBound(codes, 0, size, low);
    wantedTo = high == Integer.MAX_VALUE ? size : Level.lowerBound(codes, wantedFrom, size, high);
    if (filledFrom == filledTo) {
      filledFrom = wantedFrom;
      filledTo = wantedFrom;
    }
  }

  /** Writes the counts of some lists, unless the caller had better scan them. Says which. */
  boolean count(int[] lists, int from, int to, long[] counts) {
    long changes =
        (long) Math.abs(entries[wantedFrom] - entries[filledFrom])
            + Math.abs(entries[wantedTo] - entries[filledTo]);
    for (int row = from; row < to && scanned < ENTRY_COST * changes; row++) {
      scanned += LIST_COST + listStarts[lists[row] + 1] - listStarts[lists[row]];
    }
    if (scanned < ENTRY_COST * changes) {
      return false;
    }
    scanned = 0;
    moveEnd(filledTo, wantedTo);
    moveEnd(wantedFrom, filledFrom);
    filledFrom = wantedFrom;
    filledTo = wantedTo;
    for (int row = from; row < to; row++) {
      counts[row] = table[lists[row]];
    }
    return true;
  }

  private void copy(CodeSet set) {
    size = set.size();
    if (codes.length < size) {
      codes = new int[size + size / 2];
      entries = new int[codes.length + 1];
    }
    int[] starts = transposed.starts();
    for (int i = 0; i < size; i++) {
      codes[i] = set.get(i);
      entries[i + 1] = entries[i] + starts[codes[i] + 1] - starts[codes[i]];
    }
  }

  private void clear() {
    // Wiping all of it is a memset, which is far quicker for each entry than a walk.
    if ((long) (entries[filledTo] - entries[filledFrom]) * LIST_COST > table.length) {
      Arrays.fill(table, 0);
    } else {
      moveEnd(filledTo, filledFrom);
    }
    filledFrom = 0;
    filledTo = 0;
    scanned = 0;
  }

  /** Adds the codes between two places or, if the second is the earlier, takes them out. */
  private void moveEnd(int from, int to) {
    int[] starts = transposed.starts();
    int[] lists = transposed.codes();
    int step = Integer.signum(to - from);
    for (int place = Math.min(from, to); place < Math.max(from, to); place++) {
      for (int i = starts[codes[place]], end = starts[codes[place] + 1]; i < end; i++) {
        table[lists[i]] += step;
      }
    }
  }
}
