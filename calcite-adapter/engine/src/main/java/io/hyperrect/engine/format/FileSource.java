package io.hyperrect.engine.format;

import io.hyperrect.engine.format.delta.DeltaSnapshot;
import io.hyperrect.engine.format.delta.LogSegment;
import io.hyperrect.engine.format.parquet.ParquetTables;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.PartitionKey;
import io.hyperrect.engine.format.table.TableSummary;
import io.hyperrect.engine.format.text.TextLoader;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files of one table, and the options with which to read them. It holds no data. */
public final class FileSource {
  private static final Pattern NAMED = Pattern.compile("([^=?/\\\\*]+)=(.+)", Pattern.DOTALL);
  private static final Pattern WITH_OPTIONS = Pattern.compile("(.+?)\\?(\\w+=.*)", Pattern.DOTALL);

  private final String name;
  private final Location location;
  private final FileOptions options;

  private FileSource(String name, Location location, FileOptions options) {
    this.name = name;
    this.location = location;
    this.options = options;
  }

  /**
   * The tables that {@code PATH} or {@code NAME=PATH} stands for, either with {@code ?options}.
   *
   * @throws HyperrectException if there is no such path, or an option is bad
   */
  public static List<FileSource> discover(String argument) {
    String path = argument;
    FileOptions options = FileOptions.NONE;
    Matcher withOptions = WITH_OPTIONS.matcher(path);
    if (!Location.exists(path) && withOptions.matches()) {
      path = withOptions.group(1);
      options = FileOptions.parse(withOptions.group(2));
    }
    Matcher named = NAMED.matcher(path);
    if (!Location.exists(path) && named.matches()) {
      return List.of(new FileSource(named.group(1), Location.of(named.group(2)), options));
    }
    List<FileSource> sources = new ArrayList<>();
    for (Map.Entry<String, Location> table : Folders.tables(Location.of(path)).entrySet()) {
      sources.add(new FileSource(table.getKey(), table.getValue(), options));
    }
    return sources;
  }

  /** An argument of {@link #discover} whose path, if it is relative, starts at the folder. */
  public static String relativeTo(Path folder, String argument) {
    Matcher named = NAMED.matcher(argument);
    int start = named.matches() ? named.start(2) : 0;
    String path = argument.substring(start);
    return path.startsWith("~/") || path.startsWith("jdbc:") || new File(path).isAbsolute()
        ? argument
        : argument.substring(0, start) + folder.toAbsolutePath() + File.separator + path;
  }

  public String name() {
    return name;
  }

  /** The file, folder or glob, for messages. */
  public String location() {
    return location.toString();
  }

  /** A value that stays equal while no file of the table is changed, added or removed. */
  public Object version() {
    return FileVersion.of(
        location.isDelta() ? LogSegment.of(location.root()).files() : location.files());
  }

  /** Opens the table within the process's standard budget. */
  public FileData open(Threads threads, Cancellation cancellation) {
    return open(threads, cancellation, Budget.standard());
  }

  /** Opens the table, which is kept in the budget if it takes at most half of it. */
  public FileData open(Threads threads, Cancellation cancellation, Budget budget) {
    List<Path> files = location.isDelta() ? List.of() : location.files();
    long text = files.stream().mapToLong(file -> file.toFile().length()).sum();
    long half = budget.limit() / 2;
    // Columns take about as much as their text. To begin keeping a far larger one is wasted work.
    long expected = text / 4 > half ? 0 : Math.min(half, text);
    budget.reclaim(expected, List.of());
    long limit = text / 4 > half ? 0 : Math.min(half, budget.available());
    try (Reservation reservation = new Reservation(budget)) {
      reservation.overdraw(Math.min(limit, expected));
      return open(threads, cancellation, limit, budget, reservation);
    }
  }

  /**
   * Reads all of a text table, to find its types, or the footers of a Parquet one.
   *
   * @param memoryLimit in bytes. A table that would take more is streamed, and opening it needs
   *     little more than that.
   */
  public FileData open(Threads threads, Cancellation cancellation, long memoryLimit) {
    Budget own = new Budget(Long.MAX_VALUE);
    return open(threads, cancellation, memoryLimit, own, new Reservation(own));
  }

  private FileData open(
      Threads threads,
      Cancellation cancellation,
      long memoryLimit,
      Budget budget,
      Reservation whileReading) {
    Path root = location.root();
    List<FileVersion> versions;
    TableSummary summary;
    List<PartitionKey> partitions;
    if (location.isDelta()) {
      DeltaSnapshot table = DeltaSnapshot.read(root, threads, cancellation);
      versions = FileVersion.of(table.files());
      summary =
          ParquetTables.survey(
              root, table.files(), table.columns(), options, threads, cancellation);
      partitions = table.partitions();
    } else {
      List<Path> files = location.files();
      versions = FileVersion.of(files);
      summary = summarise(files, threads, cancellation, memoryLimit);
      partitions = Partitions.ofFolders(root, files, summary.fields());
    }
    whileReading.close();
    return new FileData(root, versions, options, summary, partitions, threads, memoryLimit, budget);
  }

  private TableSummary summarise(
      List<Path> files, Threads threads, Cancellation cancellation, long memoryLimit) {
    boolean parquet = ParquetTables.isParquet(files.get(0), options);
    for (Path file : files) {
      if (ParquetTables.isParquet(file, options) != parquet) {
        throw FileErrors.malformed(
            file, "it cannot be in one table with " + files.get(0) + ", as only one is Parquet");
      }
    }
    return parquet
        ? ParquetTables.survey(files, options, threads, cancellation)
            .warning(TableFormats.warnings(files))
        : new TextLoader(files, options, threads, cancellation).load(memoryLimit);
  }
}
