package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Sends the rows of one atom to the machines whose boxes they meet, under any tiling. Immutable, so
 * threads may share one.
 *
 * <p>Each cut dimension is an axis, on which a coordinate selects one interval between cuts. A row
 * goes to the boxes that span all of its intervals.
 */
public final class Router {
  private static final int[] NO_ROWS = {};

  private final int machineCount;

  /** The machine of each box. */
  private final int[] machines;

  private final List<Integer> cutDimensions;
  private final Axis[] axes;
  private final Delivery delivery;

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
    delivery =
        CellDelivery.suits(axes) ? new CellDelivery(boxes, axes) : new BitSetDelivery(boxes, axes);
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
    int[][] delivered = delivery.deliver(intervals, rowCount);
    for (int box = 0; box < delivered.length; box++) {
      rows[machines[box]] = delivered[box];
    }
    return rows;
  }
}
