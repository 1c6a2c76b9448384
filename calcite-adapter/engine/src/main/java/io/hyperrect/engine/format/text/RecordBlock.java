package io.hyperrect.engine.format.text;

import io.hyperrect.engine.format.infer.CellBuffer;
import io.hyperrect.engine.format.table.JsonShape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The cells of one chunk, column by column. A thread fills the same block for each chunk. */
final class RecordBlock {
  private final List<CellBuffer> columns = new ArrayList<>();
  private final List<String> names = new ArrayList<>();

  /** What the nested values hold, by the names of their columns. */
  final Map<String, JsonShape> shapes = new HashMap<>();

  private int[] lines = new int[16];
  private int rowCount;

  /** Lines that start with # and were taken for comments, unasked. */
  int comments;

  /** Rows without a value that were left out, unasked, though they could be rows of NULL. */
  int emptyRows;

  /** Empties the block and gives it these columns. */
  void reset(List<String> columnNames) {
    names.clear();
    shapes.clear();
    columnNames.forEach(this::addColumn);
    rowCount = 0;
    comments = 0;
    emptyRows = 0;
  }

  CellBuffer addColumn(String name) {
    if (names.size() == columns.size()) {
      columns.add(new CellBuffer());
    }
    CellBuffer cells = columns.get(names.size());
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

  CellBuffer column(int index) {
    return columns.get(index);
  }

  int rowCount() {
    return rowCount;
  }

  int line(int row) {
    return lines[row];
  }
}
