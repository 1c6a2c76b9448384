package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.tiling.Box;

/** The equal ranges of hash values in which keys are counted, moved and set apart. */
public final class HashBuckets {
  /** Enough for dozens on each of a hundred machines, while a table of them fits the L1 cache. */
  public static final int COUNT = 1 << 13;

  /** The hash values in one bucket. */
  public static final int WIDTH = Box.SPACE / COUNT;

  private static final int SHIFT = Integer.numberOfTrailingZeros(WIDTH);

  private HashBuckets() {}

  public static int of(int coordinate) {
    return coordinate >>> SHIFT;
  }

  /** How many of the first {@code count} coordinates fall in each bucket. */
  public static int[] histogram(int[] coordinates, int count) {
    int[] histogram = new int[COUNT];
    for (int row = 0; row < count; row++) {
      histogram[of(coordinates[row])]++;
    }
    return histogram;
  }
}
