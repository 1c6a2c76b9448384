package io.hyperrect.tiling;

import java.util.Arrays;
import java.util.List;

/** One dimension of a tiling: the intervals between its cuts. */
final class Axis {
  /** The end of each interval, ascending. */
  private final int[] ends;

  /** For the top bits of a coordinate, the first interval that can hold it. */
  private final int[] firstInterval;

  private final int shift;
  private final int dimension;

  Axis(List<Box> boxes, int dimension) {
    this.dimension = dimension;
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
  }

  int dimension() {
    return dimension;
  }

  /** The number of intervals. */
  int size() {
    return ends.length;
  }

  /** The first interval that a box spans. */
  int first(Box box) {
    return interval(box.low(dimension));
  }

  /** The last interval that a box spans. */
  int last(Box box) {
    return interval(box.high(dimension) - 1);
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
}
