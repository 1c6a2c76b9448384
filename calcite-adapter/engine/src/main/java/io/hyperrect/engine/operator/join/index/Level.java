package io.hyperrect.engine.operator.join.index;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;

/**
 * One level of a {@link Trie} below the first. The children of node {@code p} of the level above
 * are the nodes {@code starts[p]} up to {@code starts[p + 1]}, and their codes, in {@code codes},
 * are distinct and ascending.
 */
public record Level(int[] starts, int[] codes, int domain) {
  private static final int SAMPLED_CODES = 256;
  private static final int VECTOR_CODES = 2048;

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

  /** The child of a node that has a code, or -1. */
  public int find(int parent, int code) {
    int node = lowerBound(codes, starts[parent], starts[parent + 1], code);
    return node < starts[parent + 1] && codes[node] == code ? node : -1;
  }

  /** About how long the list of an average code is. */
  public double typicalLength() {
    int samples = Math.min(SAMPLED_CODES, codes.length);
    double sum = 0;
    for (int i = 0; i < samples; i++) {
      int next =
          lowerBound(starts, 0, starts.length, (int) ((long) i * codes.length / samples) + 1);
      sum += starts[next] - starts[next - 1];
    }
    return sum / Math.max(1, samples);
  }

  /** For each list, a word with one bit for each of its codes. Equal codes set the same bit. */
  public long[] signatures(Threads threads) {
    long[] signatures = new long[starts.length - 1];
    threads.forRanges(signatures.length, (from, to) -> sign(from, to, signatures));
    return signatures;
  }

  /** Marks and a running maximum give each code's list: a loop for each would be mispredicted. */
  private void sign(int from, int to, long[] signatures) {
    int[] lists = new int[VECTOR_CODES];
    int marked = from;
    int list = from;
    for (int first = starts[from]; first < starts[to]; first += VECTOR_CODES) {
      int end = Math.min(starts[to], first + VECTOR_CODES);
      for (; marked < to && starts[marked] < end; marked++) {
        lists[starts[marked] - first] = marked;
      }
      for (int node = first; node < end; node++) {
        list = Math.max(list, lists[node - first]);
        signatures[list] |= 1L << ((codes[node] * 0x9E3779B9) >>> 26);
      }
    }
  }
}
