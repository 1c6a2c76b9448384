package io.hyperrect.driver.internal.output;

import com.google.common.base.Throwables;
import com.google.common.collect.Ordering;
import com.google.common.io.MoreFiles;
import io.hyperrect.engine.format.parquet.ParquetTables;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.TemporaryPath;
import io.hyperrect.engine.schedule.QueryRows;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** What COPY writes: a file, or a folder of parts. Either appears whole or not at all. */
public final class Export {
  private static final int PART_ROWS = 1 << 20;
  private static final List<String> OPTIONS = List.of("format", "header", "delimiter", "array");
  private static final Pattern ENDING =
      Pattern.compile("(?is).*?(?:\\.(parquet|parq|jsonl?|ndjson|tsv))?(\\.gz)?/*");

  private enum Kind {
    PARQUET,
    CSV,
    JSON
  }

  /** Those who may write the parts of a folder in place of this process. */
  @FunctionalInterface
  public interface Delegate {
    /** As {@link QueryRows#write} does. */
    @Nullable List<QueryRows.Written> write(Path draft, String name, Map<String, String> options);
  }

  private final String target;
  private final Map<String, String> options;
  private final boolean folder;
  private final boolean gzip;
  private final Kind kind;
  private final char delimiter;
  private final boolean header;
  private final boolean array;

  /** Checks the options, whose names are in lower case. */
  public Export(String target, Map<String, String> options) {
    for (String name : options.keySet()) {
      if (!OPTIONS.contains(name)) {
        throw invalid(
            "COPY has no option '" + name + "'. It has " + String.join(", ", OPTIONS) + ".");
      }
    }
    MatchResult name =
        ENDING
            .matcher(target)
            .results()
            .filter(match -> match.end() == target.length())
            .findFirst()
            .orElseThrow();
    String ending = Objects.requireNonNullElse(name.group(1), "").toLowerCase(Locale.ROOT);
    this.target = target;
    this.options = options;
    folder = target.endsWith("/");
    gzip = name.group(2) != null;
    kind =
        kindOf(options.getOrDefault("format", ending.isEmpty() ? defaultFormat(target) : ending));
    String separator =
        options.getOrDefault("delimiter", ending.equals("tsv") ? "\t" : ",").replace("\\t", "\t");
    if (separator.length() != 1 || "\"\r\n".contains(separator)) {
      throw invalid("The DELIMITER of COPY must be one character, and no quote or line break");
    } else if (gzip && kind == Kind.PARQUET) {
      throw invalid("A Parquet file is compressed already. Leave out .gz.");
    }
    delimiter = separator.charAt(0);
    header = flag(options, "header", true);
    array = flag(options, "array", false);
  }

  /** Writes a whole result, and gives the number of its rows. */
  public long write(ResultSet result, Delegate workers) throws SQLException {
    Rows rows = new Rows(result, false);
    try {
      if (folder) {
        return writeParts(rows, Path.of(target).toAbsolutePath().normalize(), workers);
      } else {
        try (AtomicFile file = new AtomicFile(Path.of(target))) {
          writeFile(rows, file.draft());
          file.commit();
        }
      }
    } catch (IOException | UncheckedIOException | InvalidPathException e) {
      String reason =
          e instanceof AccessDeniedException
              ? "permission is denied"
              : Throwables.getRootCause(e).getMessage();
      throw new HyperrectException(
          ErrorCode.FILE_NOT_WRITABLE, "Cannot write " + target + ": " + reason, e);
    }
    return rows.count();
  }

  private long writeParts(Rows rows, Path path, Delegate workers) throws SQLException, IOException {
    Path parent = path.getParent();
    if (parent == null
        || (Files.exists(path)
            && !(Files.isDirectory(path) && MoreFiles.listFiles(path).isEmpty()))) {
      throw new IOException("it exists, and is not an empty folder");
    } else if (!Files.isDirectory(parent)) {
      throw new IOException("its parent folder does not exist");
    }
    try (TemporaryPath temporary = new TemporaryPath(parent)) {
      Path draft = Files.createDirectory(temporary.path());
      Long written = delegate(workers, draft);
      // Even no rows make one part, which has the columns.
      if (written == null) {
        for (int part = 0; rows.startPart(PART_ROWS) || part == 0; part++) {
          writeFile(rows, draft.resolve(partName(part)));
        }
      } else if (written == 0) {
        rows.end();
        writeFile(rows, draft.resolve(partName(0)));
      }
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
      return written == null ? rows.count() : written;
    }
  }

  /**
   * Fills the draft with the parts that the workers write, and gives their rows, or null if they
   * decline. They write into another folder, where an attempt that was given up may go on for a
   * while.
   */
  private @Nullable Long delegate(Delegate workers, Path draft) throws IOException {
    TemporaryPath attempts = new TemporaryPath(draft.resolveSibling(""));
    try {
      Map<String, String> all = new HashMap<>(options);
      all.put("delimiter", String.valueOf(delimiter));
      all.put("format", kind.name());
      List<QueryRows.Written> written =
          workers.write(Files.createDirectory(attempts.path()), "parts." + ending(), all);
      if (written == null) {
        return null;
      }
      int part = 0;
      for (QueryRows.Written attempt : written) {
        for (Path file : Ordering.natural().sortedCopy(MoreFiles.listFiles(attempt.folder()))) {
          Files.move(file, draft.resolve(partName(part++)));
        }
      }
      return written.stream().mapToLong(QueryRows.Written::rows).sum();
    } finally {
      attempts.closeQuietly();
    }
  }

  private String partName(int part) {
    return String.format(Locale.ROOT, "part-%05d.%s", part, ending());
  }

  private String ending() {
    return (kind == Kind.JSON && !array ? "jsonl" : kind.name().toLowerCase(Locale.ROOT))
        + (gzip ? ".gz" : "");
  }

  private void writeFile(Rows rows, Path file) throws SQLException, IOException {
    if (kind == Kind.PARQUET) {
      ParquetTables.requireLibrary(Path.of(target));
      ParquetFormat.write(rows, file);
      return;
    }
    try (OutputStream bytes = Files.newOutputStream(file);
        Writer out =
            new BufferedWriter(
                new OutputStreamWriter(
                    gzip ? new GZIPOutputStream(bytes, 1 << 16) : bytes, StandardCharsets.UTF_8),
                1 << 16)) {
      if (kind == Kind.CSV) {
        CsvFormat.write(rows, out, delimiter, header, UnaryOperator.identity());
      } else if (array) {
        JsonFormat.write(rows, out, true);
      } else {
        JsonFormat.writeLines(rows, out);
      }
    }
  }

  private static String defaultFormat(String target) {
    return target.matches("(?is).*(?<!\\.csv|\\.gz|/)/+") ? "parquet" : "csv";
  }

  private static Kind kindOf(String format) {
    return switch (format.toLowerCase(Locale.ROOT)) {
      case "parquet", "parq" -> Kind.PARQUET;
      case "csv", "tsv" -> Kind.CSV;
      case "json", "jsonl", "ndjson" -> Kind.JSON;
      default ->
          throw invalid(
              "The FORMAT of COPY must be parquet, csv or json, and not '" + format + "'");
    };
  }

  private static boolean flag(Map<String, String> options, String name, boolean otherwise) {
    return switch (options.getOrDefault(name, String.valueOf(otherwise)).toLowerCase(Locale.ROOT)) {
      case "true", "1", "on" -> true;
      case "false", "0", "off" -> false;
      default -> throw invalid("The option " + name + " of COPY must be true or false");
    };
  }

  private static HyperrectException invalid(String message) {
    return new HyperrectException(ErrorCode.INVALID_QUERY, message);
  }
}
