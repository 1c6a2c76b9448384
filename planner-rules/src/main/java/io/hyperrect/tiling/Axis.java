package io.hyperrect.tiling;

import java.util.Arrays;
import java.util.List;

/** One dimension of a tiling: the intervals between its cuts, and the boxes that span each. */
final class Axis {
  /** The end of each interval, ascending. */
  private final int[] ends;

  /** For the top bits of a coordinate, the first interval that can hold it. */
  private final int[] firstInterval;

  private final int shift;
  private final int wordCount;
  private final long[] bits;

  /** For each interval, which words of its bit set are not 0. 64 words hold the most machines. */
  private final long[] occupiedWords;

  Axis(List<Box> boxes, int dimension) {
    int[] highs = new int[boxes.size()];
    for (int box = 0; box < highs.length; box++) {
      highs[box] = boxes.get(box).high(dimension);
    }
    Arrays.sort(highs);
    int count = 0;
    for (int high : highs) {
      if (count == 0 || high != highs[count - 1]) {
        highs[count++] = high;
      }
    }
    ends = Arrays.copyOf(highs, count);
    // With many more slots than cuts, few slots hold a cut, and the scan's branch is predictable.
    int slots = Math.min(1 << 14, 64 * Integer.highestOneBit(count));
    shift = Integer.numberOfTrailingZeros(Box.SPACE / slots);
    firstInterval = new int[slots];
    for (int slot = 1; slot < slots; slot++) {
      firstInterval[slot] = scan(firstInterval[slot - 1], slot << shift);
    }
    wordCount = (boxes.size() + 63) >>> 6;
    bits = new long[count * wordCount];
    occupiedWords = new long[count];
    for (int box = 0; box < boxes.size(); box++) {
      int last = interval(boxes.get(box).high(dimension) - 1);
      for (int interval = interval(boxes.get(box).low(dimension)); interval <= last; interval++) {
        bits[interval * wordCount + (box >>> 6)] |= 1L << (box & 63);
        occupiedWords[interval] |= 1L << (box >>> 6);
      }
    }
  }

  int[] intervals(int[] coordinates, int rowCount) {
    int[] intervals = new int[rowCount];
    for (int row = 0; row < rowCount; row++) {
      intervals[row] = interval(coordinates[row]);
    }
    return intervals;
  }

  private int interval(int coordinate) {
    return scan(firstInterval[coordinate >>> shift], coordinate);
  }

  private int scan(int from, int coordinate) {
    int interval = from;
    while (coordinate >= ends[interval]) {
      interval++;
    }
    return interval;
  }

  long occupiedWords(int interval) {
    return occupiedWords[interval];
  }

  long bits(int interval, int word) {
    return bits[interval * wordCount + word];
  }
}
