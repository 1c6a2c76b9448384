package io.hyperrect.engine.file;

import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.file.text.TextLoader;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The files of one table, and the options with which to read them. It holds no data. */
public final class FileSource {
  private static final Pattern NAMED = Pattern.compile("([^=?/\\\\*]+)=(.+)", Pattern.DOTALL);
  private static final Pattern WITH_OPTIONS = Pattern.compile("(.+?)\\?(\\w+=.*)", Pattern.DOTALL);

  /** What changes when a file is written or replaced. */
  private record Stamp(Path file, long size, FileTime modified, @Nullable Object key) {}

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

  public String name() {
    return name;
  }

  /** The file, folder or glob, for messages. */
  public String location() {
    return location.toString();
  }

  /** A value that stays equal while no file of the table is changed, added or removed. */
  public Object version() {
    return stamps(location.files());
  }

  /** Reads a text table, or the schema of a Parquet one. The result is a snapshot. */
  public FileData open(Threads threads, Cancellation cancellation) {
    List<Path> files = location.files();
    return new FileData(
        Partitions.addTo(reader(files, threads, cancellation), location.root()), threads);
  }

  private TableReader reader(List<Path> files, Threads threads, Cancellation cancellation) {
    return new TextLoader(files, options, threads, cancellation).load();
  }

  private static List<Stamp> stamps(List<Path> files) {
    List<Stamp> stamps = new ArrayList<>();
    for (Path file : files) {
      try {
        BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
        stamps.add(
            new Stamp(
                file, attributes.size(), attributes.lastModifiedTime(), attributes.fileKey()));
      } catch (IOException e) {
        throw FileErrors.unreadable(file, e);
      }
    }
    return stamps;
  }
}
