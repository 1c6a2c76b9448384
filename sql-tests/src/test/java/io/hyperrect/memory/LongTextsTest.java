package io.hyperrect.memory;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Batches are bounded in bytes, so rows that together far exceed the heap stream through it. */
class LongTextsTest {
  private static final int ROWS = 12_000;
  private static final int LENGTH = 10_000;

  @Test
  void longTextsThatAreReadOrComputedPassThroughASmallHeap(@TempDir Path folder) throws Exception {
    String ids = "FROM range(10000, %d) r(i)".formatted(10_000 + ROWS);
    String text = "SELECT repeat(CAST(i AS VARCHAR), %d) AS s ".formatted(LENGTH / 5);
    try (Connection duckdb = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = duckdb.createStatement()) {
      statement.execute("COPY (%s) TO '%s/c.csv'".formatted(text + ids, folder));
      statement.execute(
          "COPY (%s) TO '%s/p.parquet' (ROW_GROUP_SIZE 2048)".formatted(text + ids, folder));
    }
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx112m",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                "io.hyperrect.shell.Main",
                "sql",
                folder.toString(),
                "--format=csv",
                "-e",
                "SELECT s FROM c; SELECT s FROM p; " + text + ids)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    try (BufferedReader out = process.inputReader(UTF_8)) {
      assertThat(out.lines().filter(line -> line.length() == LENGTH).count()).isEqualTo(3 * ROWS);
    }
    assertThat(process.waitFor()).isZero();
  }
}
