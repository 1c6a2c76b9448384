package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Data and waiting for the cluster's tests. */
final class Fixtures {
  static final String TRIANGLES =
      "FROM e a JOIN e b ON a.d = b.s JOIN e c ON b.d = c.s AND c.d = a.s";

  private static final Duration FREEING = Duration.ofSeconds(30);

  private Fixtures() {}

  /** Writes the table e(s, d, w) of random edges, as a folder of parts. */
  static Path edges(Path folder, int parts, int rows, int vertices) throws IOException {
    Files.createDirectories(folder);
    Random random = new Random(rows);
    for (int part = 0; part < parts; part++) {
      try (Writer out = Files.newBufferedWriter(folder.resolve("part" + part + ".csv"))) {
        out.write("s,d,w\n");
        for (int row = 0; row < rows / parts; row++) {
          out.write(
              "%s,%s,%s\n"
                  .formatted(
                      random.nextInt(vertices), random.nextInt(vertices), random.nextInt(100)));
        }
      }
    }
    return folder;
  }

  /** DuckDB, with the same table. */
  static Connection reference(Path edges) throws SQLException {
    Connection duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Sql.execute(duckDb, "CREATE TABLE e AS FROM read_csv('" + edges + "/*.csv')");
    return duckDb;
  }

  static Connection connect(Path edges, String settings) throws SQLException {
    return DriverManager.getConnection("jdbc:hyperrect:data=e=" + edges + ";" + settings);
  }

  static List<String> sorted(Connection connection, String sql) throws SQLException {
    return Sql.rows(connection, sql).stream().sorted().toList();
  }

  static void await(String what, Duration limit, BooleanSupplier condition) {
    long end = System.nanoTime() + limit.toNanos();
    while (!condition.getAsBoolean()) {
      assertThat(end - System.nanoTime()).as("time left until " + what).isPositive();
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(50));
    }
  }

  /** Waits for no longer than the workers promise to take. */
  static void awaitIdle(List<WorkerProcess> workers) {
    for (WorkerProcess worker : workers) {
      await(
          worker.address() + " has closed its sessions",
          FREEING,
          () -> worker.info().sessions() == 0);
      await(
          worker.address() + " has freed its memory",
          FREEING,
          () -> worker.info().usedMemory() == 0);
    }
  }

  static List<String> warnings(Statement statement) throws SQLException {
    return Stream.iterate(statement.getWarnings(), Objects::nonNull, SQLWarning::getNextWarning)
        .map(SQLWarning::getMessage)
        .toList();
  }
}
