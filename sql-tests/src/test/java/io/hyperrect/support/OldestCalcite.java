package io.hyperrect.support;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The oldest Calcite that each artifact supports. The build copies their jars into place. */
public enum OldestCalcite {
  DRIVER,
  RULES;

  /** The tests' class path, with this Calcite and its Avatica in place of the current ones. */
  public List<Path> classPath() throws IOException {
    Path folder =
        Path.of(System.getProperty("hyperrect.root"), "sql-tests/target/oldest-calcite")
            .resolve(name().toLowerCase(Locale.ROOT));
    try (Stream<Path> jars = Files.list(folder)) {
      return Stream.concat(
              jars,
              Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                  .filter(entry -> !entry.matches(".*(calcite-core|linq4j|avatica-core)-.*\\.jar"))
                  .map(entry -> Path.of(entry).toAbsolutePath()))
          .toList();
    }
  }
}
