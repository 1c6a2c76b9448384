package io.hyperrect.engine.file.parquet;

import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOption;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Magic;
import io.hyperrect.engine.file.table.Survey;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** Recognises Parquet files and opens them, or says that the library for them is missing. */
public final class ParquetTables {
  private static final Pattern NAME = Pattern.compile("(?is).*\\.(parquet|parq)");

  private ParquetTables() {}

  /** Whether the options, the file's name or its first bytes say that it is Parquet. */
  public static boolean isParquet(Path file, FileOptions options) {
    if (options.text(FileOption.FORMAT).isPresent()) {
      return options.is(FileOption.FORMAT, "parquet");
    }
    try {
      // The fifth byte starts a page header, and tells it from text that starts with PAR1.
      return NAME.matcher(file.toString()).matches()
          || Magic.startsWith(file, 'P', 'A', 'R', '1', 0x15);
    } catch (IOException e) {
      throw FileErrors.unreadable(file, e);
    }
  }

  /** Reads the footers of all files, and no row. */
  public static Survey survey(
      List<Path> files, FileOptions options, Threads threads, Cancellation cancellation) {
    requireLibrary(files.get(0));
    return new ParquetSurveyor(files, options, threads, cancellation).survey();
  }

  /** A reader for files that another process has opened. It reads a footer once it needs it. */
  public static TableReader reader(List<Path> files, List<Field> fields) {
    requireLibrary(files.get(0));
    return ParquetReader.of(files, fields);
  }

  private static void requireLibrary(Path file) {
    ClassLoader loader = ParquetTables.class.getClassLoader();
    try {
      Class.forName("org.apache.parquet.hadoop.ParquetFileReader", false, loader);
      Class.forName("org.apache.hadoop.conf.Configuration", false, loader);
      Class.forName("io.airlift.compress.Decompressor", false, loader);
    } catch (ClassNotFoundException e) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "Cannot read "
              + file
              + ": Parquet needs the optional dependency blue.strategic.parquet:parquet-floor:2.3"
              + " on the class path",
          e);
    }
  }
}
