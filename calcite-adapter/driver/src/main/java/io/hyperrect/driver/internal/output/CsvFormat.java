package io.hyperrect.driver.internal.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategies;
import java.io.IOException;
import java.io.Writer;
import java.sql.SQLException;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** RFC 4180 with a header row. NULL is an empty cell, and the empty string is {@code ""}. */
public final class CsvFormat {
  private static final String FORMULA_STARTS = "=+-@\t\r";

  private CsvFormat() {}

  /** Writes all rows, with the text made safe for a terminal or a spreadsheet if asked. */
  public static void write(Rows rows, Writer out, boolean forTerminal, boolean forSpreadsheet)
      throws SQLException, IOException {
    UnaryOperator<String> guard =
        text -> {
          String inert = forSpreadsheet && startsFormula(text) ? "'" + text : text;
          return forTerminal ? Controls.escapeKeepingLines(inert) : inert;
        };
    write(rows, out, ',', true, guard);
  }

  static void write(
      Rows rows, Writer out, char delimiter, boolean header, UnaryOperator<String> guard)
      throws SQLException, IOException {
    CsvWriter csv =
        CsvWriter.builder()
            .fieldSeparator(delimiter)
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(QuoteStrategies.EMPTY)
            .build(out);
    // A query that fails before its first row prints nothing.
    @Nullable String[] cells = rows.next();
    if (header) {
      csv.writeRecord(rows.names().stream().map(guard).toList());
    }
    for (; cells != null; cells = rows.next()) {
      for (int i = 0; i < cells.length; i++) {
        String cell = cells[i];
        cells[i] = cell == null || rows.isNumber(i) ? cell : guard.apply(cell);
      }
      csv.writeRecord(cells);
    }
    csv.flush();
  }

  private static boolean startsFormula(String text) {
    String start = text.replaceFirst("^[ \n]+", "");
    return !start.isEmpty() && FORMULA_STARTS.indexOf(start.charAt(0)) >= 0;
  }
}
