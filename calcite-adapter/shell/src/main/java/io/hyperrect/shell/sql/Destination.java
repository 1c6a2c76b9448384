package io.hyperrect.shell.sql;

import io.hyperrect.driver.internal.output.Rows;
import io.hyperrect.shell.Streams;
import io.hyperrect.shell.output.Format;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.sql.SQLException;
import java.util.function.Supplier;

/** Where the results of statements go. */
interface Destination {
  /**
   * Writes a whole result.
   *
   * @param beforeDrawing to be run before anything appears on a terminal
   */
  void write(Rows rows, Runnable beforeDrawing) throws SQLException, IOException;

  /** Standard output, which takes any number of results. */
  static Destination standardOutput(
      Streams streams, Supplier<Format> format, boolean forSpreadsheet) {
    boolean terminal = streams.outIsTerminal();
    return (rows, beforeDrawing) -> {
      OutputStream out =
          new FilterOutputStream(streams.out()) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
              // A pager at the other end of a pipe draws on the terminal too.
              beforeDrawing.run();
              out.write(bytes, offset, length);
            }
          };
      format.get().write(rows, out, terminal, forSpreadsheet);
    };
  }
}
