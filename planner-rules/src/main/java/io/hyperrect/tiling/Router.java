package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Sends the rows of one atom to the machines whose boxes they meet, under any tiling. Immutable, so
 * threads may share one.
 *
 * <p>In each dimension a coordinate selects a bit set of the boxes that span it, and a row goes to
 * the boxes in all of its sets.
 */
public final class Router {
  private static final int[] NO_ROWS = {};

  private final int machineCount;

  /** For each bit, its machine and the fraction of the rows that it is expected to receive. */
  private final int[] machines;

  private final double[] shares;
  private final List<Integer> cutDimensions;
  private final Axis[] axes;

  private Router(Tiling tiling, List<Integer> dimensions) {
    machineCount = tiling.machines();
    List<Box> boxes = new ArrayList<>();
    int[] used = new int[machineCount];
    for (int machine = 0; machine < machineCount; machine++) {
      Box box = tiling.box(machine);
      if (box != null) {
        used[boxes.size()] = machine;
        boxes.add(box);
      }
    }
    machines = Arrays.copyOf(used, boxes.size());
    List<Integer> cut = new ArrayList<>();
    for (int dimension : dimensions) {
      for (Box box : boxes) {
        if (box.side(dimension) < 1 && !cut.contains(dimension)) {
          cut.add(dimension);
        }
      }
    }
    cutDimensions = List.copyOf(cut);
    axes = new Axis[cut.size()];
    for (int axis = 0; axis < axes.length; axis++) {
      axes[axis] = new Axis(boxes, cut.get(axis));
    }
    shares = new double[machines.length];
    for (int bit = 0; bit < shares.length; bit++) {
      shares[bit] = boxes.get(bit).share(cut);
    }
  }

  /** The router for an atom with these dimensions. */
  public static Router of(Tiling tiling, List<Integer> dimensions) {
    return new Router(tiling, dimensions);
  }

  /** Those of the atom's dimensions, in its order, that some box cuts. Only they need a hash. */
  public List<Integer> cutDimensions() {
    return cutDimensions;
  }

  /**
   * For each machine, the ascending numbers of the rows that it receives. Machines may share an
   * array, so the result is for reading only.
   *
   * @param coordinates for each cut dimension, the rows' hash values from 0 below {@link Box#SPACE}
   */
  public int[][] route(int[][] coordinates, int rowCount) {
    if (coordinates.length != axes.length) {
      throw new IllegalArgumentException(
          "expected coordinates in " + axes.length + " dimensions, not " + coordinates.length);
    }
    int[][] rows = new int[machineCount][];
    Arrays.fill(rows, NO_ROWS);
    if (axes.length == 0) {
      int[] all = new int[rowCount];
      for (int row = 0; row < rowCount; row++) {
        all[row] = row;
      }
      for (int machine : machines) {
        rows[machine] = all;
      }
      return rows;
    }
    int[][] intervals = new int[axes.length][];
    for (int axis = 0; axis < axes.length; axis++) {
      intervals[axis] = axes[axis].intervals(coordinates[axis], rowCount);
    }
    int[][] buffers = new int[machines.length][];
    for (int bit = 0; bit < buffers.length; bit++) {
      buffers[bit] = new int[Math.min(rowCount, (int) (rowCount * shares[bit] * 1.125) + 16)];
    }
    int[] counts = new int[machines.length];
    deliver(intervals, rowCount, buffers, counts);
    for (int bit = 0; bit < buffers.length; bit++) {
      rows[machines[bit]] = Arrays.copyOf(buffers[bit], counts[bit]);
    }
    return rows;
  }

  private void deliver(int[][] intervals, int rowCount, int[][] buffers, int[] counts) {
    Axis first = axes[0];
    for (int row = 0; row < rowCount; row++) {
      int interval = intervals[0][row];
      for (long words = first.occupiedWords(interval); words != 0; words &= words - 1) {
        int word = Long.numberOfTrailingZeros(words);
        long bits = first.bits(interval, word);
        for (int axis = 1; axis < axes.length; axis++) {
          bits &= axes[axis].bits(intervals[axis][row], word);
        }
        for (; bits != 0; bits &= bits - 1) {
          int bit = (word << 6) + Long.numberOfTrailingZeros(bits);
          int count = counts[bit]++;
          if (count == buffers[bit].length) {
            buffers[bit] = Arrays.copyOf(buffers[bit], (int) Math.min(rowCount, 2L * count));
          }
          buffers[bit][count] = row;
        }
      }
    }
  }
}
