package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.commands.Run;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Follows docs/tutorial.md. */
class TutorialTest {
  private static final Path DOCS = Path.of(System.getProperty("hyperrect.root"), "docs");

  /** Finds each ring in every rotation, and then keeps one for each set of three transfers. */
  private static final String REFERENCE =
      """
      WITH t AS (FROM transfers JOIN accounts ON accounts.id = payer WHERE amount >= 5000 AND payer <> payee)
      SELECT x.holder, y.holder, z.holder, x.country, LEAST(x.amount, y.amount, z.amount) AS moved
      FROM t x, t y, t z
      WHERE x.payee = y.payer AND y.payee = z.payer AND z.payee = x.payer
        AND x.country = y.country AND y.country = z.country
      QUALIFY ROW_NUMBER() OVER (PARTITION BY list_sort([x.id, y.id, z.id]) ORDER BY x.payer) = 1
      ORDER BY moved DESC""";

  @TempDir private Path folder;
  private final List<WorkerProcess> workers = new ArrayList<>();

  @AfterEach
  void stopWorkers() {
    workers.forEach(WorkerProcess::close);
  }

  @Test
  @Timeout(900)
  void findsEachRingOnceWithAWorkerShortOfMemory() throws IOException, SQLException {
    Path transfers = Files.createDirectories(folder.resolve("exports/transfers"));
    String root = transfers.getParent().toString();
    try (PostgresServer postgres = PostgresServer.start();
        Connection bank = postgres.connect();
        Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      workers.add(WorkerProcess.start(folder, "--weight", "4", "--data-root", root));
      for (int part = 0; part < 3; part++) {
        String sql = example("transfers") + " WHERE n / 100000 = " + part;
        succeed("sql", "--output", transfers.resolve(part + ".parquet").toString(), "-e", sql);
      }
      Sql.execute(bank, example("accounts"));
      String first = workers.get(0).address();
      workers.add(
          WorkerProcess.start(folder, "--weight", "2", "--data-root", root, "--join", first));
      workers.add(
          WorkerProcess.start(
              folder, "--weight", "1", "--data-root", root, "--join", first, "--memory", "512k"));
      workers.forEach(WorkerProcess::address);

      String rings = example("rings");
      String table = query(transfers, postgres, "table", rings);
      assertThat(query(transfers, postgres, "table", "EXPLAIN PLAN FOR " + rings))
          .contains("workers=[3]", "a0: workers, a1: workers, a2: workers, a3: coordinator");
      assertThat(workers.get(2).info().spilledBytes()).isPositive();

      Sql.execute(duckDb, "CREATE TABLE transfers AS FROM '" + transfers + "/*.parquet'");
      Sql.execute(
          duckDb,
          "CREATE TABLE accounts(id, holder, country) AS VALUES "
              + Sql.rows(
                      bank,
                      "SELECT string_agg(format('(%s, %L, %L)', id, holder, country), ',') FROM accounts")
                  .get(0));
      assertThat(query(transfers, postgres, "csv", rings).replace(',', '|').lines().skip(1))
          .hasSizeGreaterThan(3)
          .containsExactlyElementsOf(Sql.rows(duckDb, REFERENCE));
      assertThat(Files.readString(DOCS.resolve("tutorial.md"))).as(table).contains(rings, table);
    }
  }

  private String query(Path transfers, PostgresServer postgres, String format, String sql) {
    return succeed(
        "sql",
        "transfers=" + transfers,
        "bank=" + postgres.url(),
        "--cluster",
        workers.get(0).address(),
        "--cluster-timeout",
        "60",
        "--joins",
        "always",
        "--format",
        format,
        "-e",
        sql);
  }

  private static String succeed(String... arguments) {
    Run run = Run.of(arguments);
    assertThat(run.exit()).as(run.err()).isZero();
    return run.out();
  }

  private static String example(String name) throws IOException {
    return Files.readString(DOCS.resolve("examples/rings/" + name + ".sql"));
  }
}
