package io.hyperrect.cluster;

import static io.hyperrect.cluster.Fixtures.TRIANGLES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.collect.Multisets;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Kills and freezes workers in mid-query. {@code -Dfaults.runs=50} is the long form, and {@code
 * -Dfaults.first} is the first seed.
 */
class FaultTest {
  private static final int WORKER_COUNT = 3;
  private static final int TIMEOUT_SECONDS = 4;
  private static final int HANG_SECONDS = 120;
  private static final String PATHS = "SELECT a.s, a.w, b.d FROM e a JOIN e b ON a.d = b.s";
  private static final List<String> AGGREGATES =
      List.of(
          "SELECT COUNT(*), SUM(a.w * b.w), MIN(c.s) " + TRIANGLES,
          "SELECT a.s, COUNT(*), SUM(b.w) FROM e a JOIN e b ON a.d = b.s AND a.w < b.w GROUP BY a.s",
          "SELECT COUNT(*), SUM(a.w) FROM e a, e b WHERE a.w < 3 AND b.w < 3 AND a.s < b.d");
  private static final List<String> LISTINGS =
      List.of("SELECT a.w, b.w, c.w " + TRIANGLES, PATHS + " WHERE b.w < 6");

  @TempDir private static Path folder;
  private static final List<WorkerProcess> WORKERS = new ArrayList<>();
  private static final List<String> ADDRESSES = new ArrayList<>();
  private static Path shared;
  private static Path unshared;
  private static Connection duckDb;

  @BeforeAll
  static void start() throws IOException, SQLException {
    shared = Fixtures.edges(folder.resolve("root/e"), 8, 120_000, 6000);
    unshared = Fixtures.edges(folder.resolve("e"), 8, 120_000, 6000);
    for (int worker = 0; worker < WORKER_COUNT; worker++) {
      ADDRESSES.add(WorkerProcess.freeAddress());
    }
    for (int worker = 0; worker < WORKER_COUNT; worker++) {
      WORKERS.add(launch(worker));
    }
    duckDb = Fixtures.reference(shared);
  }

  @AfterAll
  static void stop() throws SQLException {
    WORKERS.forEach(WorkerProcess::close);
    duckDb.close();
  }

  @Test
  void aWorkerLostAtARandomMomentLeavesTheAnswerExact() throws SQLException {
    int first = Integer.getInteger("faults.first", 0);
    Map<String, Integer> outcomes = new TreeMap<>();
    for (int seed = first; seed < first + Integer.getInteger("faults.runs", 4); seed++) {
      String outcome = run(seed);
      System.out.println("Seed " + seed + ": " + outcome);
      outcomes.merge(outcome, 1, Integer::sum);
    }
    System.out.println("Fault runs: " + outcomes);
  }

  @Test
  @Timeout(600)
  void rowsThatWereReturnedAreNotRepeated() throws SQLException {
    // Long values fill the buffers with few rows, so that the workers pause with rows to go.
    String sql =
        "SELECT a.s, b.d, REPEAT('x', 500 + a.w + b.w) FROM e a JOIN e b ON a.d = b.s WHERE b.w < 1";
    Multiset<String> rows = HashMultiset.create();
    try (Connection connection = connect(unshared, 60)) {
      rehearse(connection, AGGREGATES.get(0));
      listAndKill(connection, sql, 1000, WORKERS.get(0), rows);
    } finally {
      WORKERS.get(0).close();
      WORKERS.set(0, launch(0));
    }
    assertThat(rows.equals(HashMultiset.create(Sql.rows(duckDb, sql)))).isTrue();
  }

  @Test
  @Timeout(600)
  void aListingThatCannotBeContinuedNamesTheWorker() throws SQLException {
    try (WorkerProcess only = WorkerProcess.start(folder, "--weight", "1");
        Connection connection =
            Fixtures.connect(
                unshared, "joins=always;cluster=" + only.address() + ";" + WorkerProcess.PATIENT)) {
      assertThatThrownBy(
              () -> listAndKill(connection, "SELECT a.s, b.d FROM e a, e b", 700_000, only, null))
          .hasMessageContainingAll("Worker " + only.address(), "too many of its rows");
    }
  }

  @Test
  @Timeout(600)
  @EnabledIfSystemProperty(
      named = "faults.runs",
      matches = ".+",
      disabledReason = "only in the long form")
  void aWorkerThatTheOthersHaveDroppedJoinsThemAgain() {
    BooleanSupplier whole =
        () -> WORKERS.stream().allMatch(each -> each.info().members().size() == WORKER_COUNT);
    Fixtures.await("the cluster is whole", Duration.ofMinutes(2), whole);
    WORKERS.get(1).freeze();
    try {
      Fixtures.await(
          "the worker is dropped",
          Duration.ofMinutes(2),
          () -> WORKERS.get(0).info().members().size() < WORKER_COUNT);
    } finally {
      WORKERS.get(1).thaw();
    }
    Fixtures.await(
        "the worker is back",
        Duration.ofMinutes(2),
        () -> WORKERS.get(0).info().members().size() == WORKER_COUNT);
    Fixtures.await("the cluster is whole again", Duration.ofMinutes(2), whole);
  }

  /** Kills a worker after so many rows, and reads on. */
  private static void listAndKill(
      Connection connection, String sql, int before, WorkerProcess victim, Multiset<String> into)
      throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      for (long count = 0; rows.next(); count++) {
        if (count == before) {
          victim.close();
        }
        if (into != null) {
          into.add(text(rows));
        }
      }
    }
  }

  private static String run(int seed) throws SQLException {
    SplittableRandom random = new SplittableRandom(seed);
    boolean kills = seed % 2 == 0;
    boolean aggregate = seed % 4 < 2;
    List<String> queries = aggregate ? AGGREGATES : LISTINGS;
    String sql = queries.get(random.nextInt(queries.size()));
    int victim = random.nextInt(WORKER_COUNT);
    Multiset<String> expected = HashMultiset.create(Sql.rows(duckDb, sql));
    Multiset<String> rows = HashMultiset.create();
    String outcome = "exact";
    try (Connection connection =
        connect(random.nextBoolean() ? shared : unshared, TIMEOUT_SECONDS)) {
      long nanos = rehearse(connection, sql);
      CompletableFuture<Long> fault =
          CompletableFuture.supplyAsync(
              () -> {
                Uninterruptibles.sleepUninterruptibly(Duration.ofNanos(random.nextLong(nanos)));
                (kills
                        ? (Runnable) WORKERS.get(victim)::close
                        : (Runnable) WORKERS.get(victim)::freeze)
                    .run();
                return System.nanoTime();
              },
              Background.THREADS);
      try {
        read(connection, sql, rows);
        assertThat(rows.equals(expected)).as("seed %d is exact: %s", seed, sql).isTrue();
      } catch (SQLException e) {
        assertThat(!aggregate && e.getErrorCode() == ErrorCode.WORKER_FAILED.number())
            .as("seed %d may fail with %s", seed, e)
            .isTrue();
        assertThat(e.getMessage()).contains(ADDRESSES.get(victim));
        assertThat(Multisets.containsOccurrences(expected, rows)).as("seed %d", seed).isTrue();
        outcome = "failed, naming the worker";
      } finally {
        long end = System.nanoTime();
        outcome += fault.join() < end ? "" : " (the fault came after the end)";
        if (kills) {
          WORKERS.set(victim, launch(victim));
        } else {
          WORKERS.get(victim).thaw();
        }
      }
    }
    Fixtures.awaitIdle(WORKERS);
    return (aggregate ? "aggregate, " : "listing, ") + (kills ? "killed: " : "frozen: ") + outcome;
  }

  /** Runs the query until all workers take part, and returns how long it then takes. */
  private static long rehearse(Connection connection, String sql) throws SQLException {
    for (int tries = 0; ; tries++) {
      List<List<Object>> report = Answers.of(connection, "EXPLAIN ANALYZE " + sql);
      if (report.size() == WORKER_COUNT) {
        break;
      }
      assertThat(tries).as("tries until all workers take part").isLessThan(10);
    }
    long start = System.nanoTime();
    read(connection, sql, HashMultiset.create());
    return System.nanoTime() - start;
  }

  private static void read(Connection connection, String sql, Multiset<String> into)
      throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.setQueryTimeout(HANG_SECONDS);
      ResultSet rows = statement.executeQuery(sql);
      while (rows.next()) {
        into.add(text(rows));
      }
    }
  }

  private static String text(ResultSet row) throws SQLException {
    StringJoiner cells = new StringJoiner("|");
    for (int column = 1; column <= row.getMetaData().getColumnCount(); column++) {
      cells.add(row.getString(column));
    }
    return cells.toString();
  }

  private static Connection connect(Path table, int timeout) throws SQLException {
    return Fixtures.connect(
        table,
        "joins=always;cluster-timeout=%d;cluster=%s"
            .formatted(timeout, WorkerProcess.addresses(WORKERS)));
  }

  private static WorkerProcess launch(int worker) {
    return new WorkerProcess(
        WorkerProcess.small(folder),
        ADDRESSES.get(worker),
        List.of(
            "--weight", Integer.toString(4 >> worker),
            "--join", String.join(",", ADDRESSES),
            "--data-root", folder.resolve("root").toString()));
  }
}
