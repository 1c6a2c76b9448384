package io.hyperrect.engine.format;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import io.hyperrect.engine.format.delta.LogSegment;
import io.hyperrect.engine.format.table.FileErrors;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where the files of a table are: one file, all data files under a folder, or those that match a
 * glob there.
 */
record Location(Path root, @Nullable String glob) {
  private static final Pattern WILDCARD = Pattern.compile("[*?\\[{]");

  /** Resolves a path or a glob, and fails if there is no such file. */
  static Location of(String written) {
    String text =
        written.startsWith("~/") ? System.getProperty("user.home") + written.substring(1) : written;
    Matcher wildcard = WILDCARD.matcher(text);
    try {
      if (exists(text) || !wildcard.find()) {
        Path path = Path.of(text);
        Files.readAttributes(path, BasicFileAttributes.class);
        return new Location(path, null);
      }
      int rootEnd = afterSlash(text, wildcard.start());
      // A folder such as "exports [old]" is no pattern.
      while (text.indexOf('/', rootEnd) > 0
          && exists(text.substring(0, text.indexOf('/', rootEnd)))) {
        rootEnd = text.indexOf('/', rootEnd) + 1;
      }
      Location location =
          new Location(Path.of(text.substring(0, rootEnd)), text.substring(rootEnd));
      location.files();
      return location;
    } catch (IOException e) {
      throw FileErrors.unreadable(text, e);
    } catch (InvalidPathException e) {
      throw FileErrors.unreadable(
          text, "it is no path in this locale (" + e.getReason() + "); try LC_ALL=C.UTF-8");
    } catch (PatternSyntaxException e) {
      throw FileErrors.unreadable(text, "no such file, and no valid glob: " + e.getDescription());
    }
  }

  static boolean exists(String path) {
    try {
      return Files.exists(Path.of(path));
    } catch (InvalidPathException e) {
      return false;
    }
  }

  boolean isFolder() {
    return glob == null && Files.isDirectory(root);
  }

  /** Whether a log says which files count, in place of {@link #files}. */
  boolean isDelta() {
    return glob == null && LogSegment.isTable(root);
  }

  /** The files as they are now, in the order of their names. There is at least one. */
  List<Path> files() {
    if (glob == null && !Files.isDirectory(root)) {
      if (Files.exists(root) && !Files.isRegularFile(root)) {
        throw FileErrors.unreadable(root, "it is a pipe or a device; save its output to a file");
      }
      return List.of(root);
    }
    // As in a shell, **/ also stands for no folder at all.
    PathMatcher matcher =
        glob == null
            ? Folders::isDataFile
            : root.getFileSystem().getPathMatcher("glob:" + glob.replace("**/", "{**/,}"));
    int depth =
        glob == null || glob.contains("**")
            ? Integer.MAX_VALUE
            : Splitter.on('/').splitToList(glob).size();
    try (Stream<Path> all = Files.walk(root, depth, FileVisitOption.FOLLOW_LINKS)) {
      Path metadata = root.resolve(TableFormats.ICEBERG_METADATA);
      boolean iceberg = glob == null && TableFormats.isIcebergMetadata(metadata);
      List<Path> files =
          all.filter(file -> isWanted(file, matcher) && !(iceberg && file.startsWith(metadata)))
              .sorted()
              .toList();
      if (files.isEmpty()) {
        throw FileErrors.unreadable(
            this, glob == null ? "it holds no data file" : "no file matches");
      }
      return files;
    } catch (IOException e) {
      throw FileErrors.unreadable(this, e);
    } catch (UncheckedIOException e) {
      throw FileErrors.unreadable(this, requireNonNull(e.getCause()));
    }
  }

  @Override
  public String toString() {
    return glob == null ? root.toString() : root.toString().isEmpty() ? glob : root + "/" + glob;
  }

  private boolean isWanted(Path file, PathMatcher matcher) {
    Path relative = root.relativize(file);
    for (Path name : relative) {
      if (Folders.isHidden(name)) {
        return false;
      }
    }
    return matcher.matches(relative) && Files.isRegularFile(file);
  }

  private static int afterSlash(String text, int before) {
    return Math.max(text.lastIndexOf('/', before), text.lastIndexOf(File.separatorChar, before))
        + 1;
  }
}
