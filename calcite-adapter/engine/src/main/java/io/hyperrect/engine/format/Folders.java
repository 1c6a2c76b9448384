package io.hyperrect.engine.format;

import io.hyperrect.engine.format.delta.LogSegment;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Decides which tables a path holds, and what they are called. */
final class Folders {
  private static final Pattern DATA =
      Pattern.compile(
          "(?i).+\\.(csv|tsv|tab|psv|tbl|dat|txt|edges|jsonl?|ndjson|parquet|parq)(\\.gz)?");
  private static final Pattern PROSE =
      Pattern.compile(
          "(?i)(read_?me|licen[cs]e|copying|notice|changelog|changes|authors)([-_.].*)?\\.txt");

  /** What Spark, Hive, Arrow, Dask and DuckDB call the parts that they write. */
  private static final Pattern PART =
      Pattern.compile(
          "(?i)part[-_.]?(r-|m-)?\\d+([-_.].*)?(?<!\\.crc)|\\d+_\\d+|(data_|[0-9a-f]{32}-)\\d+\\.parquet");

  private Folders() {}

  /** The tables of a location that was given no name. */
  static Map<String, Location> tables(Location location) {
    Path root = location.root();
    if (!location.isFolder()) {
      return Map.of(
          location.glob() == null ? stem(root) : globName(root, location.glob()), location);
    } else if (holdsParts(root)) {
      return Map.of(stem(root), location);
    }
    Map<String, Location> tables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    // Of files whose names start alike, the shortest gets the plain name.
    List<Path> entries = new ArrayList<>(entries(root));
    entries.sort(
        Comparator.comparingInt((Path entry) -> name(entry).length()).thenComparing(Folders::name));
    for (Path entry : entries) {
      if (Files.isDirectory(entry) ? isTableFolder(entry) : isDataFile(entry)) {
        String name = tables.containsKey(stem(entry)) ? name(entry).replace('.', '_') : stem(entry);
        while (tables.containsKey(name)) {
          name += "_";
        }
        tables.put(name, new Location(entry, null));
      }
    }
    if (tables.isEmpty()) {
      throw FileErrors.unreadable(
          root, "it holds no data file (.csv, .tsv, .txt, .dat, .jsonl, .parquet and the like)");
    }
    return tables;
  }

  static boolean isDataFile(Path file) {
    String name = name(file);
    return (DATA.matcher(name).matches() && !PROSE.matcher(name).matches()) || isPart(file);
  }

  /** Dot files, Spark's markers, and the lock files of Excel. */
  static boolean isHidden(Path file) {
    return name(file)
        .matches("\\..*|~\\$.*|_(SUCCESS|temporary|.*metadata|delta_log|committed.*|started.*)");
  }

  private static boolean isPart(Path file) {
    return PART.matcher(name(file)).matches();
  }

  private static boolean holdsParts(Path folder) {
    if (LogSegment.isTable(folder)) {
      return true;
    }
    List<Path> data =
        entries(folder).stream()
            .filter(entry -> Files.isDirectory(entry) || isDataFile(entry))
            .toList();
    return !data.isEmpty()
        && data.stream()
            .allMatch(
                entry -> Files.isDirectory(entry) ? name(entry).contains("=") : isPart(entry));
  }

  private static boolean isTableFolder(Path folder) {
    if (!Files.isReadable(folder)) {
      return false;
    }
    List<Path> data = entries(folder).stream().filter(Folders::isDataFile).toList();
    return holdsParts(folder)
        || (!data.isEmpty()
            && data.stream().allMatch(file -> Names.key(name(file)).endsWith(".parquet")));
  }

  private static List<Path> entries(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.filter(entry -> !isHidden(entry)).toList();
    } catch (IOException e) {
      throw FileErrors.unreadable(folder, e);
    }
  }

  /** The text before the first wildcard, as in sales_*.csv, or else the folder's name. */
  private static String globName(Path root, String glob) {
    String prefix = glob.replaceFirst("(?s)[-_. ]*[*?\\[{].*", "").replaceFirst("[-_. ]\\d+$", "");
    return prefix.matches("(?i)|part|data|.*=.*") ? stem(root) : stem(Path.of(prefix));
  }

  /** The name up to the first dot, with accents as a keyboard types them. */
  private static String stem(Path path) {
    String name = name(path.toAbsolutePath().normalize());
    int dot = name.indexOf('.', 1);
    return Normalizer.normalize(dot < 0 ? name : name.substring(0, dot), Normalizer.Form.NFC);
  }

  private static String name(Path path) {
    return Objects.toString(path.getFileName(), "root");
  }
}
