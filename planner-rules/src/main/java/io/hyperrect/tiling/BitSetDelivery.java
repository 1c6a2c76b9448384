package io.hyperrect.tiling;

import java.util.Arrays;
import java.util.List;

/**
 * Finds a row's boxes by intersecting, for each axis, the bit set of the boxes that span its
 * interval. Its tables grow with the sum of the axes' intervals, not with their product.
 */
final class BitSetDelivery implements Delivery {
  private static final int COPIES_AT_ONCE = 1024;

  private final int wordCount;

  /** For each axis, the bit sets of its intervals, one after another. */
  private final long[][] bitSets;

  /** For each axis and interval, which words are not 0. 64 words hold the most machines. */
  private final long[][] occupiedWords;

  /** The fraction of the rows that each box is expected to receive. */
  private final double[] shares;

  BitSetDelivery(List<Box> boxes, Axis[] axes) {
    wordCount = (boxes.size() + 63) >>> 6;
    bitSets = new long[axes.length][];
    occupiedWords = new long[axes.length][];
    shares = new double[boxes.size()];
    Arrays.fill(shares, 1);
    for (int axis = 0; axis < axes.length; axis++) {
      bitSets[axis] = new long[axes[axis].size() * wordCount];
      occupiedWords[axis] = new long[axes[axis].size()];
      for (int bit = 0; bit < boxes.size(); bit++) {
        Box box = boxes.get(bit);
        shares[bit] *= box.side(axes[axis].dimension());
        int last = axes[axis].last(box);
        for (int interval = axes[axis].first(box); interval <= last; interval++) {
          bitSets[axis][interval * wordCount + (bit >>> 6)] |= 1L << (bit & 63);
          occupiedWords[axis][interval] |= 1L << (bit >>> 6);
        }
      }
    }
  }

  @Override
  public int[][] deliver(int[][] intervals, int rowCount) {
    int[][] buffers = new int[shares.length][];
    for (int bit = 0; bit < buffers.length; bit++) {
      buffers[bit] = new int[(int) (rowCount * shares[bit] * 1.125) + 16];
    }
    int[] counts = new int[shares.length];
    long[] copies = new long[COPIES_AT_ONCE + shares.length + 4];
    int size = 0;
    for (int row = 0; row < rowCount; row++) {
      size = listCopies(intervals, row, copies, size);
      if (size >= COPIES_AT_ONCE) {
        scatter(copies, size, buffers, counts);
        size = 0;
      }
    }
    scatter(copies, size, buffers, counts);
    for (int bit = 0; bit < buffers.length; bit++) {
      buffers[bit] = Arrays.copyOf(buffers[bit], counts[bit]);
    }
    return buffers;
  }

  /** Appends (row, bit) for each box that the row meets, and returns the list's new size. */
  private int listCopies(int[][] intervals, int row, long[] copies, int oldSize) {
    int last = intervals.length - 1;
    int firstInterval = intervals[0][row];
    int lastInterval = intervals[last][row];
    int size = oldSize;
    long words = occupiedWords[0][firstInterval] & occupiedWords[last][lastInterval];
    for (; words != 0; words &= words - 1) {
      int word = Long.numberOfTrailingZeros(words);
      long bits =
          bitSets[0][firstInterval * wordCount + word]
              & bitSets[last][lastInterval * wordCount + word];
      for (int axis = 1; axis < last; axis++) {
        bits &= bitSets[axis][intervals[axis][row] * wordCount + word];
      }
      long base = (long) row << 32 | (long) word << 6;
      int at = size;
      size += Long.bitCount(bits);
      // Four at a time, even past the last bit: what is written too far is overwritten later,
      // and that costs far less than mispredicting how many boxes each row meets.
      do {
        copies[at] = base + Long.numberOfTrailingZeros(bits);
        bits &= bits - 1;
        copies[at + 1] = base + Long.numberOfTrailingZeros(bits);
        bits &= bits - 1;
        copies[at + 2] = base + Long.numberOfTrailingZeros(bits);
        bits &= bits - 1;
        copies[at + 3] = base + Long.numberOfTrailingZeros(bits);
        bits &= bits - 1;
        at += 4;
      } while (bits != 0);
    }
    return size;
  }

  private static void scatter(long[] copies, int size, int[][] buffers, int[] counts) {
    for (int i = 0; i < size; i++) {
      int bit = (int) copies[i];
      int count = counts[bit]++;
      if (count == buffers[bit].length) {
        buffers[bit] = Arrays.copyOf(buffers[bit], count + count / 2 + 1);
      }
      buffers[bit][count] = (int) (copies[i] >>> 32);
    }
  }
}
