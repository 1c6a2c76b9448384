package io.hyperrect.engine.file.text;

import io.hyperrect.engine.file.cell.Cells;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The cells of one chunk, column by column. A thread fills the same block for each chunk. */
final class Block {
  private final List<Cells> columns = new ArrayList<>();
  private final List<String> names = new ArrayList<>();
  private int[] lines = new int[16];
  private int rowCount;

  /** Lines that start with # and were taken for comments, unasked. */
  int comments;

  /** Rows without a value that were left out, unasked, though they could be rows of NULL. */
  int emptyRows;

  /** Empties the block and gives it these columns. */
  void reset(List<String> columnNames) {
    names.clear();
    columnNames.forEach(this::addColumn);
    rowCount = 0;
    comments = 0;
    emptyRows = 0;
  }

  Cells addColumn(String name) {
    if (names.size() == columns.size()) {
      columns.add(new Cells());
    }
    Cells cells = columns.get(names.size());
    cells.clear();
    names.add(name);
    return cells;
  }

  /** Ends a row, which began at that line of the chunk. */
  void addRow(int line) {
    if (rowCount == lines.length) {
      lines = Arrays.copyOf(lines, 2 * rowCount);
    }
    lines[rowCount++] = line;
  }

  /** Gives every column all rows, and the bytes that its cells lie in. */
  void finish(byte[] bytes) {
    for (int column = 0; column < names.size(); column++) {
      columns.get(column).pad(rowCount);
      columns.get(column).refer(bytes);
    }
  }

  List<String> names() {
    return names;
  }

  Cells column(int index) {
    return columns.get(index);
  }

  int rowCount() {
    return rowCount;
  }

  int line(int row) {
    return lines[row];
  }
}
