package io.hyperrect.engine.operator.join.index;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A trie's rows, sorted within each leaf by one more value. Rows where that is NULL are left out.
 *
 * @param starts where each leaf's places begin
 * @param keys by place, the value as {@link #keysOf} gives it
 * @param rows by place, the row's position in the trie's own order
 * @param exact whether the keys are the values themselves, and not rounded
 */
public record SortedLeaves(int[] starts, long[] keys, int[] rows, boolean exact) {
  /** Takes the values in the trie's order. Null if they have no keys. */
  public static @Nullable SortedLeaves of(
      int[] leafStarts, Column values, boolean exact, Threads threads, Cancellation cancellation) {
    long[] all = keysOf(values, exact);
    if (all == null) {
      return null;
    }
    Selection kept = Selection.notNull(values);
    int[] starts = new int[leafStarts.length];
    Arrays.setAll(starts, leaf -> Level.lowerBound(kept.rows(), 0, kept.count(), leafStarts[leaf]));
    SortedLeaves leaves =
        new SortedLeaves(starts, Gather.longs(all, kept, threads), new int[kept.count()], exact);
    int[] taken = new int[kept.count()];
    threads.forRanges(
        starts.length - 1,
        (first, last) -> {
          for (int leaf = first; leaf < last; leaf++) {
            Arrays.sort(leaves.keys, starts[leaf], starts[leaf + 1]);
            for (int i = starts[leaf]; i < starts[leaf + 1]; i++) {
              cancellation.check();
              int place = leaves.seek(starts[leaf], starts[leaf + 1], all[kept.rows()[i]], false);
              leaves.rows[place + taken[place]++] = kept.rows()[i];
            }
          }
        });
    return leaves;
  }

  /**
   * The same places with other keys, which are raised or lowered as far as it takes to sort them. A
   * limit on them then excludes only rows that it should, and nearly all of those if the two keys
   * rise together.
   *
   * @param others each row's key, in the trie's order
   * @param raise true for a lower limit, and false for an upper one
   */
  public SortedLeaves envelope(long[] others, boolean othersExact, boolean raise) {
    long[] bounds = new long[rows.length];
    for (int leaf = 0; leaf + 1 < starts.length; leaf++) {
      long bound = raise ? Long.MIN_VALUE : Long.MAX_VALUE;
      for (int i = 0; i < starts[leaf + 1] - starts[leaf]; i++) {
        int place = raise ? starts[leaf] + i : starts[leaf + 1] - 1 - i;
        long key = others[rows[place]];
        bound = raise ? Math.max(bound, key) : Math.min(bound, key);
        bounds[place] = bound;
      }
    }
    return new SortedLeaves(starts, bounds, rows, othersExact);
  }

  /**
   * Longs that never fall as the values rise: integers as they are, and other numbers rounded to
   * doubles. Null if some value is NaN, or cannot be rounded correctly.
   */
  public static long @Nullable [] keysOf(Column values, boolean exact) {
    if (exact) {
      return Numerics.unscaled(values);
    }
    double[] doubles = Numerics.doubles(values);
    long[] keys = new long[values.size()];
    for (int row = 0; row < keys.length; row++) {
      double value = 0;
      if (doubles != null) {
        value = doubles[row];
      } else if (values.get(row) instanceof Number number) {
        value = Double.parseDouble(number.toString());
      }
      if (Double.isNaN(value)) {
        return null;
      }
      keys[row] = Numerics.sortable(Double.doubleToRawLongBits(value + 0.0));
    }
    return keys;
  }

  /** The first place in a range whose key is not less or, with {@code past}, greater. */
  public int seek(int from, int to, long key, boolean past) {
    if (past && key == Long.MAX_VALUE) {
      return to;
    }
    long sought = past ? key + 1 : key;
    int base = from;
    for (int length = to - from; length > 0; ) {
      int half = length >>> 1;
      boolean less = keys[base + half] < sought;
      base = less ? base + half + 1 : base;
      length = less ? length - half - 1 : half;
    }
    return base;
  }
}
