package io.hyperrect.engine.format.delta;

import io.hyperrect.engine.format.table.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The files of a log that make up its newest version.
 *
 * @param checkpoint the parts of the newest complete checkpoint, if there is one
 * @param commits all that came after it, oldest first
 */
public record LogSegment(List<Path> checkpoint, List<Path> commits) {
  /** The folder within a table that holds its log. */
  public static final String FOLDER = "_delta_log";

  private static final Pattern COMMIT = Pattern.compile("00(\\d{18})\\.json");
  private static final Pattern CHECKPOINT =
      Pattern.compile(
          "00(\\d{18})\\.checkpoint(?:\\.\\d{10}\\.0(\\d{9})|\\.[-\\p{XDigit}]{36})?\\.(?:parquet|json)");

  public static boolean isTable(Path folder) {
    return Files.isDirectory(folder.resolve(FOLDER));
  }

  /** Lists the log of a table, and fails if a version that is needed is missing. */
  public static LogSegment of(Path table) {
    NavigableMap<Long, Path> commits = new TreeMap<>();
    Map<String, List<Path>> begun = new HashMap<>();
    List<Path> checkpoint = List.of();
    long version = -1;
    for (Path file : list(table.resolve(FOLDER))) {
      String name = file.getFileName().toString();
      Matcher commit = COMMIT.matcher(name);
      Matcher part = CHECKPOINT.matcher(name);
      if (commit.matches()) {
        commits.put(Long.valueOf(commit.group(1)), file);
      } else if (part.matches()) {
        String count = part.group(2);
        List<Path> parts =
            begun.computeIfAbsent(
                count == null ? name : part.group(1) + count, unused -> new ArrayList<>());
        parts.add(file);
        if (count == null || parts.size() == Integer.parseInt(count)) {
          checkpoint = parts;
          version = Long.parseLong(part.group(1));
        }
      }
    }
    Map<Long, Path> later = commits.tailMap(version, false);
    for (long found : later.keySet()) {
      if (found != ++version) {
        throw FileErrors.malformed(table, "its Delta Lake log lacks version " + version);
      }
    }
    if (version < 0) {
      throw FileErrors.malformed(table, "its Delta Lake log has no commit");
    }
    return new LogSegment(checkpoint, List.copyOf(later.values()));
  }

  /** All its files, in the order in which they apply. */
  public List<Path> files() {
    return Stream.concat(checkpoint.stream(), commits.stream()).toList();
  }

  private static List<Path> list(Path log) {
    try (Stream<Path> entries = Files.list(log)) {
      return entries.sorted().toList();
    } catch (IOException e) {
      throw FileErrors.unreadable(log, e);
    }
  }
}
