package io.hyperrect.engine.operator.join.index;

import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.runtime.Threads;

/** Picks entries of long arrays, on all threads. */
final class Gather {
  private Gather() {}

  static int[] ints(int[] source, Selection selection, Threads threads) {
    int[] rows = selection.rows();
    int[] picked = new int[selection.count()];
    threads.forRanges(
        picked.length,
        (from, to) -> {
          for (int i = from; i < to; i++) {
            picked[i] = source[rows[i]];
          }
        });
    return picked;
  }

  static long[] longs(long[] source, Selection selection, Threads threads) {
    int[] rows = selection.rows();
    long[] picked = new long[selection.count()];
    threads.forRanges(
        picked.length,
        (from, to) -> {
          for (int i = from; i < to; i++) {
            picked[i] = source[rows[i]];
          }
        });
    return picked;
  }
}
