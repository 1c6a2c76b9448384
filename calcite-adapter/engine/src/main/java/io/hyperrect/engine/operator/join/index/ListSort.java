package io.hyperrect.engine.operator.join.index;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.Arrays;

/**
 * Sorts, in place, each of many lists that lie end to end in one array.
 *
 * <p>A comparison sort of each would spend its time on mispredicted branches. So neighbouring lists
 * form a block that fits a core's cache, which is radix sorted as a whole: by the digits of the
 * codes, and last by list. An instance is one thread's scratch space.
 */
final class ListSort {
  private static final int BLOCK_ROWS = 1 << 12;
  private static final int MOST_DIGIT_BITS = 11;

  /** Up to this average length, insertion is quicker than the passes. */
  private static final int TINY_LIST = 3;

  private static final int SHORT_LIST = 12;

  private final int[] starts;
  private final int[] codes;
  private final int passes;
  private final int digitBits;
  private final int[] counts;

  /** For each row of a block: where in the block its list begins, and below that its code. */
  private long[] items = {};

  private long[] spare = {};
  private int[] cursors = {};

  private ListSort(int[] starts, int[] codes, int domain) {
    this.starts = starts;
    this.codes = codes;
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(Math.max(1, domain - 1));
    passes = (bits - 1) / MOST_DIGIT_BITS + 1;
    digitBits = (bits - 1) / passes + 1;
    counts = new int[1 << digitBits];
  }

  /** List {@code i} has the codes from {@code starts[i]} up to {@code starts[i + 1]}. */
  static void sort(
      int[] starts, int[] codes, int domain, Threads threads, Cancellation cancellation) {
    int lists = starts.length - 1;
    // Ranges of rows, since ranges of lists may be few and far from equal.
    threads.forRanges(
        codes.length,
        (from, to) -> {
          cancellation.check();
          ListSort sort = new ListSort(starts, codes, domain);
          int last = Level.lowerBound(starts, 0, lists, to);
          for (int list = Level.lowerBound(starts, 0, last, from); list < last; ) {
            int room = Math.min(BLOCK_ROWS, codes.length - starts[list]);
            int next = Level.lowerBound(starts, list + 1, last + 1, starts[list] + room + 1) - 1;
            if (next > list) {
              sort.sortBlock(list, next);
            } else {
              Arrays.sort(codes, starts[list], starts[list + 1]);
            }
            list = Math.max(next, list + 1);
          }
        });
  }

  private void sortBlock(int first, int end) {
    int base = starts[first];
    int size = starts[end] - base;
    if (size <= (long) TINY_LIST * (end - first)) {
      for (int list = first; list < end; list++) {
        insert(starts[list], starts[list + 1]);
      }
    } else if (!fill(first, end, base, size)) {
      for (int pass = 0; pass < passes; pass++) {
        sortByDigit(size, pass * digitBits);
      }
      for (int i = 0; i < size; i++) {
        codes[base + cursors[(int) (items[i] >>> Integer.SIZE)]++] = (int) items[i];
      }
    }
  }

  /** Sets up the items and each list's cursor, and says whether all is in order already. */
  private boolean fill(int first, int end, int base, int size) {
    if (items.length == 0) {
      items = new long[BLOCK_ROWS];
      spare = new long[BLOCK_ROWS];
      cursors = new int[BLOCK_ROWS + 1];
    }
    Arrays.fill(cursors, 0, size, 0);
    for (int list = first; list < end; list++) {
      cursors[starts[list] - base] = starts[list] - base;
    }
    int listStart = 0;
    long previous = 0;
    long descents = 0;
    for (int i = 0; i < size; i++) {
      listStart = Math.max(listStart, cursors[i]);
      long item = (long) listStart << Integer.SIZE | codes[base + i];
      descents |= item - previous;
      items[i] = item;
      previous = item;
    }
    return descents >= 0;
  }

  private void sortByDigit(int size, int shift) {
    long[] source = items;
    long[] target = spare;
    int[] places = counts;
    int mask = places.length - 1;
    Arrays.fill(places, 0);
    for (int i = 0; i < size; i++) {
      places[((int) source[i] >>> shift) & mask]++;
    }
    int total = 0;
    for (int digit = 0; digit < places.length; digit++) {
      int count = places[digit];
      places[digit] = total;
      total += count;
    }
    for (int i = 0; i < size; i++) {
      target[places[((int) source[i] >>> shift) & mask]++] = source[i];
    }
    items = target;
    spare = source;
  }

  private void insert(int from, int to) {
    if (to - from > SHORT_LIST) {
      Arrays.sort(codes, from, to);
      return;
    }
    // An insertion that never stops early, since where it could stop would be mispredicted.
    for (int end = from + 1; end < to; end++) {
      int carried = codes[end];
      for (int place = end; place > from; place--) {
        int before = codes[place - 1];
        codes[place] = Math.max(before, carried);
        carried = Math.min(before, carried);
      }
      codes[from] = carried;
    }
  }
}
