package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.join.index.Level;

/** A sorted list of codes for each result: the children, in a level, of the node in a slot. */
public record ListSource(Level level, int parentSlot) {
  /** A level with fewer codes than this stays in the processor's caches. */
  private static final int CACHED_CODES = 1 << 18;

  private static final int CODES_PER_CACHE_LINE = 16;

  /** Whether the level is small enough to stay in the processor's caches. */
  public boolean isCached() {
    return level.codes().length <= CACHED_CODES;
  }

  /**
   * Reads the start of each result's list. In a loop that does nothing else, the processor waits
   * for many cache misses at once, and not for one after another.
   *
   * @return a number to keep, so that the compiler cannot drop the loop
   */
  int prefetch(Frame frame) {
    int[] codes = level.codes();
    int[] starts = level.starts();
    int[] parents = frame.slots[parentSlot];
    int sum = 0;
    for (int row = 0; !isCached() && row < frame.size; row++) {
      int from = starts[parents[row]];
      sum +=
          codes[Math.min(from, codes.length - 1)]
              + codes[Math.min(from + CODES_PER_CACHE_LINE, codes.length - 1)];
    }
    return sum;
  }
}
