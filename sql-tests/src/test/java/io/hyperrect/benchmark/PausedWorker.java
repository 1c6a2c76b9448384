package io.hyperrect.benchmark;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.cluster.WorkerProcess;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.shell.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Times queries on three workers of which one is stopped for 0.9 s of every second, and without it.
 */
final class PausedWorker {
  private static final Duration STOPPED = Duration.ofMillis(900);
  private static final Duration RUNNING = Duration.ofMillis(100);

  /** After so long a worker has forgotten its stalls. */
  private static final Duration RECOVERY = Duration.ofSeconds(5);

  private static final Map<String, String> QUERIES =
      new TreeMap<>(
          Map.of(
              "groups",
              "SELECT MAX(n), SUM(t) FROM (SELECT a.s, b.d % 64, COUNT(*) n, SUM(a.w * b.w) t FROM e a JOIN e b ON a.d = b.s AND a.w < b.w GROUP BY 1, 2) g",
              "product",
              "SELECT COUNT(*) FROM e a, e b WHERE a.w < 2 AND b.w = 2 AND (a.s + b.d) % 1000 = a.d % 1000"));

  private final Testbed testbed;
  private final List<WorkerProcess> workers = new ArrayList<>();
  private final Map<String, List<String>> answers = new HashMap<>();

  PausedWorker(Testbed testbed) {
    this.testbed = testbed;
  }

  void run() throws IOException, SQLException {
    Path root = Files.createDirectory(testbed.folder().resolve("root"));
    List<String> java =
        WorkerProcess.java(Main.class, "-Xmx2g", "-Djava.io.tmpdir=" + testbed.folder());
    List<String> flags = List.of("--threads", "1", "--weight", "1", "--data-root", root.toString());
    while (workers.size() < 3) {
      workers.add(testbed.add(new WorkerProcess(java, WorkerProcess.freeAddress(), flags)));
    }
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      Sql.execute(
          duckDb,
          "COPY (SELECT (hash(i) %% 50000)::INT s, (hash(i, 1) %% 50000)::INT d, (hash(i, 2) %% 100)::INT w FROM range(1200000) r(i)) TO '%s'"
              .formatted(root.resolve("e.parquet")));
    }
    String url = "joins=always;data=" + root + ";cluster=";
    try (Connection two = Sql.connect(url + WorkerProcess.addresses(workers.subList(0, 2)));
        Connection three = Sql.connect(url + WorkerProcess.addresses(workers))) {
      System.out.printf(
          "%-8s %10s %18s %18s%n", "query", "without it", "first query", "later, at most");
      for (Map.Entry<String, String> query : QUERIES.entrySet()) {
        seconds(three, query.getValue());
        double without = Math.min(seconds(two, query.getValue()), seconds(two, query.getValue()));
        double[] paused = whilePaused(three, query.getValue());
        double later = Math.max(paused[1], paused[2]);
        System.out.printf(
            Locale.ROOT,
            "%-8s %8.2f s %8.2f s (%.2fx) %8.2f s (%.2fx)%n",
            query.getKey(),
            without,
            paused[0],
            paused[0] / without,
            later,
            later / without);
        Uninterruptibles.sleepUninterruptibly(RECOVERY);
      }
    }
  }

  /** The seconds of three runs in a row. The first starts as the pauses do. */
  private double[] whilePaused(Connection connection, String sql) throws SQLException {
    AtomicBoolean done = new AtomicBoolean();
    CompletableFuture<?> pauses =
        Background.run(
            () -> {
              while (!done.get()) {
                workers.get(2).freeze();
                Uninterruptibles.sleepUninterruptibly(STOPPED);
                workers.get(2).thaw();
                Uninterruptibles.sleepUninterruptibly(RUNNING);
              }
            });
    try {
      return new double[] {
        seconds(connection, sql), seconds(connection, sql), seconds(connection, sql)
      };
    } finally {
      done.set(true);
      pauses.join();
    }
  }

  private double seconds(Connection connection, String sql) throws SQLException {
    long start = System.nanoTime();
    List<String> rows = Sql.rows(connection, sql);
    double seconds = (System.nanoTime() - start) / 1e9;
    if (!answers.computeIfAbsent(sql, unused -> rows).equals(rows)) {
      throw new SQLException(sql + " gave " + rows + ", and before that " + answers.get(sql));
    }
    return seconds;
  }
}
