package io.hyperrect.shell.sql;

import static java.util.Objects.requireNonNullElse;

import io.hyperrect.driver.internal.output.AtomicFile;
import io.hyperrect.driver.internal.output.ParquetFormat;
import io.hyperrect.driver.internal.output.Rows;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.output.Format;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The file of {@code --output}, which takes one result and appears only if all went well. */
final class FileDestination implements Destination, AutoCloseable {
  private final AtomicFile file;
  private final Format format;
  private final boolean parquet;
  private final boolean forSpreadsheet;
  private boolean written;

  /** Without a format, the file's name decides. */
  FileDestination(Path path, @Nullable Format format, boolean forSpreadsheet) throws IOException {
    String name = path.toString().toLowerCase(Locale.ROOT);
    this.format = requireNonNullElse(format, name.endsWith(".json") ? Format.JSON : Format.CSV);
    this.parquet = format == null && name.endsWith(".parquet");
    this.forSpreadsheet = forSpreadsheet;
    file = new AtomicFile(path);
  }

  @Override
  public void write(Rows rows, Runnable beforeDrawing) throws SQLException, IOException {
    if (written) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING, "--output takes one result, but a second statement gave one");
    }
    written = true;
    if (parquet) {
      ParquetFormat.write(rows, file.draft());
      return;
    }
    try (OutputStream out = Files.newOutputStream(file.draft())) {
      format.write(rows, out, false, forSpreadsheet);
    }
  }

  void commit() throws IOException {
    if (!written) {
      throw new HyperrectException(
          ErrorCode.INVALID_SETTING, "No statement gave a result for --output");
    }
    file.commit();
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
