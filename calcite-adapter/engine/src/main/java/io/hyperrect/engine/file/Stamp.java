package io.hyperrect.engine.file;

import io.hyperrect.engine.file.table.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What changes when a file is written or replaced. */
record Stamp(Path file, long size, FileTime modified, @Nullable Object key) {
  static Stamp of(Path file) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
      return new Stamp(
          file, attributes.size(), attributes.lastModifiedTime(), attributes.fileKey());
    } catch (IOException e) {
      throw FileErrors.unreadable(file, e);
    }
  }

  static List<Stamp> of(List<Path> files) {
    return files.stream().map(Stamp::of).toList();
  }

  /** Fails if the file is no longer as it was. */
  void check() {
    if (!equals(of(file))) {
      throw FileErrors.changed(file);
    }
  }
}
