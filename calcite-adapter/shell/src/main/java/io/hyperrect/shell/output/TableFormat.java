package io.hyperrect.shell.output;

import static java.util.stream.Collectors.joining;

import io.hyperrect.driver.internal.output.Controls;
import io.hyperrect.driver.internal.output.Rows;
import java.io.IOException;
import java.io.Writer;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jline.utils.WCWidth;
import org.jspecify.annotations.Nullable;

/** Aligned columns for people to read. No cell is ever cut. */
final class TableFormat {
  /** The widths come from this many rows, so that a long result streams. */
  private static final int MEASURED_ROWS = 1000;

  /** A cell wider than this pushes the rest of its own row aside, and not every row. */
  private static final int WIDEST = 120;

  private final Rows rows;
  private final Writer out;
  private final int[] widths;

  private TableFormat(Rows rows, Writer out) {
    this.rows = rows;
    this.out = out;
    widths = new int[rows.names().size()];
  }

  static void write(Rows rows, Writer out) throws SQLException, IOException {
    if (rows.isPlan()) {
      for (@Nullable String[] line = rows.next(); line != null; line = rows.next()) {
        out.write(shown(line).get(0) + "\n");
      }
    } else {
      new TableFormat(rows, out).write();
    }
  }

  private void write() throws SQLException, IOException {
    List<String> header = rows.names().stream().map(Controls::escape).toList();
    measure(header);
    List<List<String>> first = new ArrayList<>();
    @Nullable String[] cells = rows.next();
    for (; cells != null && first.size() < MEASURED_ROWS; cells = rows.next()) {
      List<String> row = shown(cells);
      measure(row);
      first.add(row);
    }
    line(header);
    out.write(Arrays.stream(widths).mapToObj("-"::repeat).collect(joining("-+-", "", "\n")));
    for (List<String> row : first) {
      line(row);
    }
    for (; cells != null; cells = rows.next()) {
      line(shown(cells));
    }
  }

  private void measure(List<String> row) {
    for (int i = 0; i < widths.length; i++) {
      widths[i] = Math.max(widths[i], Math.min(WIDEST, width(row.get(i))));
    }
  }

  private void line(List<String> row) throws IOException {
    for (int i = 0; i < widths.length; i++) {
      String cell = row.get(i);
      String padding = " ".repeat(Math.max(0, widths[i] - width(cell)));
      boolean last = i == widths.length - 1;
      out.write(rows.isNumber(i) ? padding + cell : last ? cell : cell + padding);
      out.write(last ? "\n" : " | ");
    }
  }

  private static List<String> shown(@Nullable String[] cells) {
    return Arrays.stream(cells).map(cell -> cell == null ? "NULL" : Controls.escape(cell)).toList();
  }

  /** Counts a wide character as two columns, and a combining accent as none. */
  private static int width(String text) {
    return text.codePoints().map(c -> Math.max(0, WCWidth.wcwidth(c))).sum();
  }
}
