package io.hyperrect.engine.join.index;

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
}
