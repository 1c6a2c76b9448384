package io.hyperrect.shell.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.driver.internal.output.CsvFormat;
import io.hyperrect.driver.internal.output.JsonFormat;
import io.hyperrect.driver.internal.output.Rows;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.sql.SQLException;

/** The text formats of a result. */
public enum Format {
  TABLE,
  CSV,
  JSON;

  /**
   * Writes all rows, and flushes.
   *
   * @param forTerminal whether cells must be kept from sending control sequences
   * @param forSpreadsheet whether CSV cells must be kept from being read as formulas
   */
  public void write(Rows rows, OutputStream out, boolean forTerminal, boolean forSpreadsheet)
      throws SQLException, IOException {
    Writer writer = new BufferedWriter(new OutputStreamWriter(out, UTF_8), 1 << 16);
    try {
      switch (this) {
        case TABLE -> TableFormat.write(rows, writer);
        case CSV -> CsvFormat.write(rows, writer, forTerminal, forSpreadsheet);
        case JSON -> JsonFormat.write(rows, writer);
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    } catch (SQLException e) {
      if (forTerminal) {
        writer.flush(); // The error must not land in the middle of a row.
      }
      throw e;
    }
    writer.flush();
  }
}
