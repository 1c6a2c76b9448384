package io.hyperrect.engine.format;

import io.hyperrect.engine.format.table.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What changes when a file is written or replaced. */
record FileVersion(Path file, long size, FileTime modified, @Nullable Object key) {
  static FileVersion of(Path file) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
      return new FileVersion(
          file, attributes.size(), attributes.lastModifiedTime(), attributes.fileKey());
    } catch (IOException e) {
      throw FileErrors.unreadable(file, e);
    }
  }

  static List<FileVersion> of(List<Path> files) {
    return files.stream().map(FileVersion::of).toList();
  }

  /** Fails if the file is no longer as it was. */
  void check() {
    if (!equals(of(file))) {
      throw FileErrors.changed(file);
    }
  }
}
