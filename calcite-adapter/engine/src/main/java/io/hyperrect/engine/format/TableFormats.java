package io.hyperrect.engine.format;

import io.hyperrect.engine.format.delta.LogSegment;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Notices Parquet files that belong to a table whose metadata says which of them count. */
final class TableFormats {
  static final String ICEBERG_METADATA = "metadata";

  private TableFormats() {}

  /** A warning for each such table that some of the files lie in. */
  static List<String> warnings(List<Path> files) {
    List<String> warnings = new ArrayList<>();
    Set<Path> seen = new HashSet<>();
    for (Path file : files) {
      Path folder = file.toAbsolutePath().normalize().getParent();
      for (; folder != null && seen.add(folder); folder = folder.getParent()) {
        warning(folder).ifPresent(warnings::add);
      }
    }
    return warnings;
  }

  /** Whether this is the folder in which Iceberg describes a table. Its JSON is no data. */
  static boolean isIcebergMetadata(Path folder) {

    File[] found =
        folder.toFile().listFiles((unused, name) -> name.matches(".+\\.metadata\\.json(\\.gz)?"));
    return found != null && found.length > 0;
  }

  private static Optional<String> warning(Path folder) {
    String risk =
        " table, but its files are read as plain Parquet, so rows that were deleted or replaced may"
            + " come back";
    if (LogSegment.isTable(folder)) {
      return Optional.of(folder + " is a Delta Lake" + risk + "; name the folder itself instead");
    } else if (Files.isDirectory(folder.resolve(".hoodie"))) {
      return Optional.of(folder + " is a Hudi" + risk);
    } else if (isIcebergMetadata(folder.resolve(ICEBERG_METADATA))) {
      return Optional.of(folder + " is an Iceberg" + risk);
    }
    return Optional.empty();
  }
}
