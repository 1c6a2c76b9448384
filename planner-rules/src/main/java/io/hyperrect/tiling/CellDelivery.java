package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds a row's boxes in a table that lists them for each cell of the grid that the axes form. It
 * is the faster way while the cells are few, as on one axis or for up to about a hundred machines.
 */
final class CellDelivery implements Delivery {
  /** Each batch counts its rows in every cell, so the cells should not outnumber the rows. */
  private static final int MOST_CELLS = 4096;

  private final int boxCount;
  private final Axis[] axes;
  private final int[][] boxesOfCell;

  CellDelivery(List<Box> boxes, Axis[] axes) {
    this.boxCount = boxes.size();
    this.axes = axes;
    List<int[]> cells = new ArrayList<>();
    int[] all = new int[boxCount];
    for (int box = 0; box < boxCount; box++) {
      all[box] = box;
    }
    cells.add(all);
    for (Axis axis : axes) {
      cells = subdivide(cells, boxes, axis);
    }
    boxesOfCell = cells.toArray(new int[0][]);
  }

  static boolean suits(Axis[] axes) {
    double cells = 1;
    for (Axis axis : axes) {
      cells *= axis.size();
    }
    return cells <= MOST_CELLS;
  }

  private static List<int[]> subdivide(List<int[]> cells, List<Box> boxes, Axis axis) {
    List<int[]> smaller = new ArrayList<>();
    for (int[] cell : cells) {
      int[][] parts = new int[axis.size()][0];
      for (int box : cell) {
        int last = axis.last(boxes.get(box));
        for (int part = axis.first(boxes.get(box)); part <= last; part++) {
          parts[part] = Arrays.copyOf(parts[part], parts[part].length + 1);
          parts[part][parts[part].length - 1] = box;
        }
      }
      smaller.addAll(Arrays.asList(parts));
    }
    return smaller;
  }

  @Override
  public int[][] deliver(int[][] intervals, int rowCount) {
    int[] cells = intervals[0];
    for (int axis = 1; axis < axes.length; axis++) {
      int size = axes[axis].size();
      int[] next = intervals[axis];
      for (int row = 0; row < rowCount; row++) {
        cells[row] = cells[row] * size + next[row];
      }
    }
    int[][] rows = allocate(cells, rowCount);
    int[] counts = new int[boxCount];
    for (int row = 0; row < rowCount; row++) {
      int[] boxes = boxesOfCell[cells[row]];
      // Not a counted loop, which the JIT would set up for unrolling although it is a few steps.
      int i = boxes.length;
      do {
        int box = boxes[--i];
        rows[box][counts[box]++] = row;
      } while (i != 0);
    }
    return rows;
  }

  private int[][] allocate(int[] cells, int rowCount) {
    int[] rowsOfCell = new int[boxesOfCell.length];
    for (int row = 0; row < rowCount; row++) {
      rowsOfCell[cells[row]]++;
    }
    int[] counts = new int[boxCount];
    for (int cell = 0; cell < rowsOfCell.length; cell++) {
      if (rowsOfCell[cell] > 0) {
        for (int box : boxesOfCell[cell]) {
          counts[box] += rowsOfCell[cell];
        }
      }
    }
    int[][] rows = new int[boxCount][];
    for (int box = 0; box < boxCount; box++) {
      rows[box] = new int[counts[box]];
    }
    return rows;
  }
}
