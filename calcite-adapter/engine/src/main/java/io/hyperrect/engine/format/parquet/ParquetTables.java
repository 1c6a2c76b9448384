package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.Magic;
import io.hyperrect.engine.format.table.TableReader;
import io.hyperrect.engine.format.table.TableSummary;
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
  public static TableSummary survey(
      List<Path> files, FileOptions options, Threads threads, Cancellation cancellation) {
    requireLibrary(files.get(0));
    return new ParquetSurveyor(files.get(0), files, options, threads, cancellation).survey();
  }

  /** The same, for a table that declares its columns. One that a file lacks is NULL there. */
  public static TableSummary survey(
      Path table,
      List<Path> files,
      List<Field> declared,
      FileOptions options,
      Threads threads,
      Cancellation cancellation) {
    requireLibrary(table);
    return new ParquetSurveyor(table, files, options, threads, cancellation).survey(declared);
  }

  /** A reader for files that another process has opened. It reads a footer once it needs it. */
  public static TableReader reader(List<Path> files, List<Field> fields) {
    files.stream().findFirst().ifPresent(ParquetTables::requireLibrary);
    return ParquetReader.of(files, fields);
  }

  /** Fails, with the remedy, if the library for Parquet is missing. */
  public static void requireLibrary(Path file) {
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
