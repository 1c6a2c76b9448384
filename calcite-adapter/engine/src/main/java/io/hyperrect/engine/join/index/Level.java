package io.hyperrect.engine.join.index;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;

/**
 * One level of a {@link Trie} below the first. The children of node {@code p} of the level above
 * are the nodes {@code starts[p]} up to {@code starts[p + 1]}, and their codes, in {@code codes},
 * are distinct and ascending.
 */
public record Level(int[] starts, int[] codes, int domain) {
  /**
   * The first position from {@code from} up to {@code to} whose code is not less, or {@code to}.
   */
  public static int lowerBound(int[] codes, int from, int to, int code) {
    int base = from;
    int length = to - from;
    while (length > 1) {
      int half = length >>> 1;
      // Arithmetic and no branch, since the outcome is a coin toss.
      base += half & ((codes[base + half - 1] - code) >> 31);
      length -= half;
    }
    return length == 1 && codes[base] < code ? base + 1 : base;
  }

  /** The level that lists, for each code, the parents that have it. */
  public Level transpose(Threads threads, Cancellation cancellation) {
    int[] parents = new CountingSort(starts, List.of()).sortedCodes(threads);
    CountingSort byCode = CountingSort.of(codes, domain, List.of(parents), threads, cancellation);
    return new Level(byCode.starts(), byCode.columns().get(0), starts.length - 1);
  }
}
