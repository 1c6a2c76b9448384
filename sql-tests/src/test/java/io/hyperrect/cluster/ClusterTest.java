package io.hyperrect.cluster;

import static io.hyperrect.cluster.Fixtures.TRIANGLES;
import static io.hyperrect.cluster.Fixtures.sorted;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.io.Resources;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.commands.Run;
import io.hyperrect.differential.Differential;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.load.Analyzed;
import io.hyperrect.load.EveryKeyHeavyTest;
import io.hyperrect.load.Generated;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.impl.ScalarFunctionImpl;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Three workers of weights 4, 2 and 1 that share a data root. The last is short of memory. */
@Timeout(900)
public class ClusterTest {
  private static final String ENDLESS =
      "SELECT COUNT(*) FROM e a, e b, e c WHERE a.w + b.w + c.w < a.s - b.d";

  @TempDir private static Path folder;
  private static final List<WorkerProcess> WORKERS = new ArrayList<>();
  private static Path root;
  private static Path shared;
  private static Path unshared;
  private static Connection duckDb;
  private static String cluster;
  private static String always;
  private static String metrics;

  @BeforeAll
  static void start() throws IOException, SQLException {
    root = Files.createDirectory(folder.resolve("root"));
    String first = WorkerProcess.freeAddress();
    metrics = WorkerProcess.freeAddress();
    List<String> flags =
        List.of("--weight", "4", "--data-root", root.toString(), "--metrics", metrics);
    WORKERS.add(new WorkerProcess(WorkerProcess.small(folder), first, flags));
    WORKERS.add(
        WorkerProcess.start(
            folder,
            "--weight",
            "2",
            "--join",
            WORKERS.get(0).address(),
            "--data-root",
            root.toString()));
    WORKERS.add(
        WorkerProcess.start(
            folder,
            "--weight",
            "1",
            "--join",
            first,
            "--data-root",
            root.toString(),
            "--memory",
            "1m"));
    shared = Fixtures.edges(root.resolve("e"), 6, 60_000, 3000);
    unshared = Fixtures.edges(folder.resolve("e"), 6, 60_000, 3000);
    duckDb = Fixtures.reference(shared);
    cluster = "cluster=" + WorkerProcess.addresses(WORKERS) + ";" + WorkerProcess.PATIENT;
    always = cluster + ";joins=always";
  }

  @AfterAll
  static void stop() throws SQLException {
    WORKERS.forEach(WorkerProcess::close);
    duckDb.close();
  }

  @AfterEach
  void nothingIsLeftOrPrinted() {
    Fixtures.awaitIdle(WORKERS);
    assertThat(WORKERS).flatMap(WorkerProcess::strayOutput).isEmpty();
  }

  /** {@code -Ddifferential.queries=N} runs more. */
  @Test
  void randomQueriesGiveDuckDbsAnswers() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("random"));
    new Differential(files, always, UnaryOperator.identity()).check(0, 40);
  }

  @Test
  void randomQueriesGiveDuckDbsAnswersWhenEverythingSpills() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("spilled"));
    long before = WORKERS.get(0).info().spilledBytes();
    new Differential(files, always, Differential::spillingForced).check(75, 12);
    assertThat(WORKERS.get(0).info().spilledBytes()).isGreaterThan(before);
  }

  @Test
  void answersStayTheSameWhenEveryKeyIsHeavy() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("heavy"));
    new Differential(files, always, EveryKeyHeavyTest::forced).check(100, 12);
  }

  @Test
  void workersKeepMicrosecondsZonesAndIntervals() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("times"));
    Files.write(
        files.resolve("t.csv"),
        Stream.concat(
                Stream.of("id,t"),
                IntStream.range(0, 3000)
                    .mapToObj(i -> "%d,2024-03-31T00:59:59.%06dZ".formatted(i, 998_000 + i % 2000)))
            .toList());
    String sql =
        """
    SELECT a.t - b.t + INTERVAL '1 mon' AS gap, COUNT(*), AVG(age(a.t, b.t)),
      MAX((a.t + INTERVAL '1 ms') AT TIME ZONE 'Europe/Berlin')
    FROM t a JOIN t b ON a.id = b.id + 1
    WHERE a.t::TIMESTAMPTZ IN (TIMESTAMPTZ '2024-03-31 01:59:59.999001+01', TIMESTAMPTZ '2024-03-31 00:59:59.998001')
      AND b.t > TIMESTAMP '2024-03-31 00:59:59.997999' AND a.t < now()
    GROUP BY 1""";
    try (Connection connection = Sql.connect(always + ";data=" + files)) {
      assertThat(Sql.rows(connection, sql))
          .containsExactly("1 mon 00:00:00.000001|3|00:00:00.000001|2024-03-31 03:00:00.000001");
    }
  }

  @Test
  void workersFindHeavyKeysAndSendBitmaps() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("shaped"));
    Generated.write(files, "hub", "z", 20_000, row -> row % 5 == 0 ? row : -1);
    Generated.write(files, "few", "z", 100, row -> row - 1);
    Generated.write(files, "grid", "x,y", 5000, row -> row / 50, row -> row % 50 * 2);
    try (Connection connection = Sql.connect(always + ";data=" + files)) {
      Analyzed skewed =
          Analyzed.of(connection, "SELECT COUNT(*) FROM hub a, few b WHERE a.z = b.z");
      assertThat(skewed.heavyKeys()).singleElement().asString().startsWith("v0=-1 ");
      assertThat(skewed.total("output_rows")).isEqualTo(16_000 + 20);
      Analyzed dense =
          Analyzed.of(connection, "SELECT SUM(a.x * b.x) FROM grid a, grid b WHERE a.y = b.y");
      assertThat(dense.total("saved_bytes")).isGreaterThan(3 * dense.total("received_bytes"));
      assertThat(dense.total("output_rows")).isEqualTo(50 * 100 * 100);
    }
  }

  @Test
  void workersReceiveInProportionToTheirWeights() throws SQLException {
    for (Path table : List.of(shared, unshared)) {
      try (Connection connection = Fixtures.connect(table, always)) {
        List<List<Object>> report =
            Answers.of(
                connection, "EXPLAIN ANALYZE SELECT SUM(a.w * b.w) FROM e a JOIN e b ON a.d = b.s");
        assertThat(report).extracting(row -> row.get(2)).containsExactly(4.0, 2.0, 1.0);
        for (int worker = 0; worker < WORKERS.size(); worker++) {
          List<Object> row = report.get(worker);
          assertThat(row.get(1)).isEqualTo(WORKERS.get(worker).address());
          assertThat(((Number) row.get(5)).doubleValue())
              .isCloseTo(120_000 * (Double) row.get(2) / 7, withinPercentage(15));
        }
      }
    }
  }

  @Test
  void thePlanSaysWhoReadsEachFile() throws IOException, SQLException {
    Path link = Files.createSymbolicLink(root.resolve("link.csv"), unshared.resolve("part0.csv"));
    String url = "jdbc:hyperrect:data=e=%s,f=%s,%s;%s".formatted(shared, unshared, link, always);
    String sql = "SELECT COUNT(*) FROM e, f, link g WHERE e.d = f.s AND f.d = g.s AND e.w < 9";
    try (Connection connection = DriverManager.getConnection(url)) {
      assertThat(plan(connection, sql))
          .contains("runs_on=[workers]", "read_by=[a0: workers, a1: coordinator, a2: coordinator]");
      Sql.execute(duckDb, "CREATE VIEW f AS FROM e; CREATE VIEW link AS FROM '" + link + "'");
      assertThat(Sql.rows(connection, sql)).isEqualTo(Sql.rows(duckDb, sql));
    }
  }

  @Test
  void aFunctionThatWorkersLackRunsOnTheCoordinator() throws SQLException {
    String sql = "SELECT %s, COUNT(*) " + TRIANGLES + " WHERE %s > c.w AND a.w <> c.w GROUP BY 1";
    try (Connection connection = Fixtures.connect(shared, always)) {
      connection
          .unwrap(CalciteConnection.class)
          .getRootSchema()
          .add("GAP", ScalarFunctionImpl.create(ClusterTest.class, "gap"));
      String ours = sql.formatted("GAP(a.w, c.w)", "GAP(a.w, b.w)");
      assertThat(plan(connection, ours)).contains("runs_on=[workers]", "on_coordinator=[>(GAP(");
      assertThat(sorted(connection, ours))
          .isNotEmpty()
          .isEqualTo(sorted(duckDb, sql.formatted("ABS(a.w - c.w)", "ABS(a.w - b.w)")));
    }
  }

  public static int gap(int a, int b) {
    return Math.abs(a - b);
  }

  @Test
  void builtInFunctionsLiteralsAndParametersRunOnTheWorkers() throws SQLException {
    String sql =
        "SELECT TRIM(LEADING 'ż' FROM 'żó' || CAST(a.w + b.w AS VARCHAR)), a.w * 1.50 + b.w, DATE"
            + " '2024-02-28' + (a.w - b.w) * INTERVAL '1' DAY, GREATEST(a.w, b.w, CAST(? AS INT)) /"
            + " 3e0, FLOOR(TIMESTAMP '2024-01-01 10:00:00' + (a.w + b.w) * INTERVAL '1' HOUR TO"
            + " DAY), CURRENT_DATE + (a.w - b.w) * INTERVAL '1' DAY > DATE '2020-01-01' FROM e a"
            + " JOIN e b ON a.d = b.s WHERE a.s < ? AND a.w + b.w IN (3, 50, 51, 90)";
    List<List<List<Object>>> answers = new ArrayList<>();
    for (String settings : List.of(always + ";timeZone=Asia/Tokyo", "timeZone=Asia/Tokyo")) {
      try (Connection connection = Fixtures.connect(shared, settings);
          PreparedStatement statement = connection.prepareStatement(sql)) {
        assertThat(plan(connection, sql.replace("?", "7"))).doesNotContain("coordinator");
        statement.setInt(1, 40);
        statement.setInt(2, 30);
        answers.add(Answers.of(statement.executeQuery()));
      }
    }
    assertThat(answers.get(1)).isNotEmpty();
    Answers.assertSameInAnyOrder(answers.get(0), answers.get(1));
  }

  @Test
  void windowsGroupingSetsAndSortedAggregatesRunOnTheWorkers() throws SQLException {
    String sql =
        """
      SELECT place, MEDIAN(DISTINCT near), STRING_AGG(DISTINCT MOD(w, 5), '' ORDER BY MOD(w, 5) DESC), STDDEV(w)
      FROM (SELECT w, RANK() OVER (PARTITION BY s ORDER BY w DESC) AS place, near
        FROM (SELECT s, w, COUNT(DISTINCT d) FILTER (WHERE w > 9)
          OVER (PARTITION BY s ORDER BY w RANGE 20 PRECEDING EXCLUDE TIES) AS near FROM e) a) b
      WHERE place < 4 GROUP BY ROLLUP(place)""";
    try (Connection remote = Fixtures.connect(shared, always);
        Connection local = Fixtures.connect(shared, "")) {
      Answers.assertSameInAnyOrder(Answers.of(remote, sql), Answers.of(local, sql));
      assertThat(Sql.rows(remote, "EXPLAIN ANALYZE VERBOSE " + sql))
          .filteredOn(row -> row.matches("\\d+\\|(Window|RankFilter|Expand|SortedAggregate)\\b.*"))
          .hasSize(5 * 3);
    }
  }

  @Test
  void aSmallJoinStaysHereAndALongOneIsShared() throws SQLException {
    String small = "SELECT COUNT(*) " + TRIANGLES + " WHERE a.w = 1 AND b.w = 2 AND c.w = 3";
    String large = "SELECT COUNT(*) FROM e a, e b WHERE a.w < 30 AND b.w < 30 AND a.s < b.d";
    try (Connection connection = Fixtures.connect(shared, cluster)) {
      assertThat(plan(connection, small))
          .contains("runs_on=[coordinator]", "predicted_local=", "predicted_cluster=");
      assertThat(Answers.of(connection, "EXPLAIN ANALYZE " + small))
          .extracting(row -> row.get(1))
          .containsExactly("m0");
      assertThat(plan(connection, large)).contains("runs_on=[workers and coordinator]");
      List<List<Object>> report = Answers.of(connection, "EXPLAIN ANALYZE " + large);
      assertThat(report).hasSize(4).extracting(row -> row.get(1)).endsWith("coordinator");
      assertThat(report.get(3).get(3)).as("the coordinator's box").isNotNull();
      assertThat(report.stream().mapToLong(row -> ((Number) row.get(10)).longValue()).sum())
          .hasToString(Sql.rows(duckDb, large).get(0));
    }
  }

  @Test
  void aWorkerThatIsShortOfMemorySpills() throws IOException, SQLException {
    Path large = Fixtures.edges(root.resolve("large"), 7, 700_000, 100_000);
    String sql = "SELECT COUNT(*), SUM(a.w + b.w + c.w) " + TRIANGLES;
    long before = WORKERS.get(2).info().spilledBytes();
    try (Connection connection = Fixtures.connect(large, always);
        Connection reference = Fixtures.reference(large)) {
      assertThat(Sql.rows(connection, sql)).isEqualTo(Sql.rows(reference, sql));
    }
    assertThat(WORKERS.get(2).info().spilledBytes()).isGreaterThan(before);
  }

  @Test
  void anErrorInTheDataArrivesWithItsCause() throws SQLException {
    try (Connection connection = Fixtures.connect(shared, always)) {
      assertThatThrownBy(() -> Sql.rows(connection, "SELECT SUM(a.s / (a.w - b.w)) " + TRIANGLES))
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("22012"));
    }
  }

  @Test
  void aWorkerLogsAndCountsItsQueries() throws IOException, SQLException {
    try (Connection connection = Fixtures.connect(shared, always)) {
      Sql.rows(connection, "SELECT COUNT(*) " + TRIANGLES);
      assertThat(Sql.failure(connection, "SELECT SUM(s / (w - w)) FROM e").getSQLState())
          .isEqualTo("22012");
    }
    Fixtures.await(
        "some worker logs the failure",
        Duration.ofSeconds(30),
        () -> WORKERS.stream().anyMatch(each -> each.output().contains(": DIVISION_BY_ZERO: ")));
    Fixtures.awaitIdle(WORKERS);
    assertThat(WORKERS.get(0).output())
        .containsPattern(
            "(?s)INFO query (\\w+) started on 3 workers.*INFO query \\1 finished after");
    assertThat(Resources.toString(URI.create("http://" + metrics + "/metrics").toURL(), UTF_8))
        .containsPattern("hyperrect_queries_total\\{outcome=\"finished\"} [1-9]")
        .contains("hyperrect_queries_running 0.0", "hyperrect_memory_limit_bytes");
  }

  @Test
  void workersKeepATableAndWriteAFolder() throws SQLException {
    Path target = root.resolve("copied");
    String create =
        "CREATE TABLE k AS SELECT a.s, b.d, a.w FROM e a JOIN e b ON a.d = b.s AND b.w < 20";
    String sql = "SELECT w, COUNT(*) n, SUM(s + d) t FROM k GROUP BY w";
    Sql.execute(duckDb, create);
    try (Connection connection = Fixtures.connect(shared, always)) {
      Sql.execute(connection, create);
      Fixtures.await(
          "the query ends", Duration.ofSeconds(30), () -> WORKERS.get(0).info().sessions() == 0);
      assertThat(WORKERS.get(0).info().usedMemory()).isGreaterThan(1 << 20);
      Sql.execute(connection, "COPY (" + sql + ") TO '" + target + "/'");
      assertThat(target.resolve("part-00002.parquet")).exists();
      assertThat(sorted(duckDb, "FROM '" + target + "/*.parquet'")).isEqualTo(sorted(duckDb, sql));
      assertThat(sorted(connection, "SELECT s FROM k WHERE d = 7"))
          .isEqualTo(sorted(duckDb, "SELECT s FROM k WHERE d = 7"));
    }
  }

  @Test
  void aLimitAClosedResultAndATimeOutStopTheWorkers() throws SQLException {
    try (Connection connection = Fixtures.connect(shared, always);
        Statement statement = connection.createStatement()) {
      String product = "SELECT a.s, b.d, c.w FROM e a, e b, e c";
      assertThat(Sql.rows(connection, product + " LIMIT 5")).hasSize(5);
      try (ResultSet rows = statement.executeQuery(product)) {
        assertThat(rows.next()).isTrue();
        assertThat(WORKERS.get(0).info().sessions()).isPositive();
      }
      statement.setQueryTimeout(2);
      assertThatThrownBy(() -> statement.executeQuery(ENDLESS).next())
          .hasMessageContaining("timed out");
      Fixtures.awaitIdle(WORKERS);
    }
  }

  @Test
  void workersFreeJoinsThatAreGivenUpAsTheyBegin() throws SQLException {
    try (Connection connection = Fixtures.connect(unshared, always);
        PreparedStatement statement = connection.prepareStatement(ENDLESS)) {
      for (int run = 0; run < 50; run++) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        CompletableFuture<?> canceller =
            CompletableFuture.runAsync(
                () -> cancelUntil(ended, statement),
                CompletableFuture.delayedExecutor(run * 400L, TimeUnit.MICROSECONDS));
        assertThatThrownBy(() -> statement.executeQuery().next()).hasMessageContaining("cancelled");
        ended.complete(true);
        canceller.join();
      }
    }
  }

  private static void cancelUntil(CompletableFuture<?> ended, Statement statement) {
    try {
      while (!ended.isDone()) {
        statement.cancel();
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1));
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The two waits for a lease are one, which saves half a minute. */
  @Test
  void aFrozenCoordinatorLosesItsSessionsAndStartsAgainButASlowReaderDoesNot()
      throws IOException, SQLException {
    String sql = "SELECT a.s, b.d FROM e a JOIN e b ON a.d = b.s";
    String count = Sql.rows(duckDb, "SELECT COUNT(*) FROM (" + sql + ")").get(0);
    Path errors = folder.resolve("errors");
    // Nobody reads its output yet, so the listing waits, and the workers hold their boxes.
    Process frozen = coordinator(sql).redirectError(errors.toFile()).start();
    try (Connection connection = Fixtures.connect(shared, always);
        Statement statement = connection.createStatement()) {
      assertThat(frozen.inputReader(UTF_8).readLine()).isEqualTo("s,d");
      WorkerProcess.signal(frozen, "STOP");
      ResultSet rows = statement.executeQuery(sql);
      assertThat(rows.next()).isTrue();
      Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(25));
      assertThat(WORKERS).allMatch(worker -> worker.info().sessions() == 1);
      WorkerProcess.signal(frozen, "CONT");
      assertThat(1 + Sql.rows(rows).size()).hasToString(count);
      assertThat(frozen.inputReader(UTF_8).lines().count()).hasToString(count);
      assertThat(frozen.onExit().join().exitValue()).isZero();
      assertThat(errors).content().contains("This process was paused").doesNotContain("was lost");
    } finally {
      frozen.destroyForcibly();
    }
  }

  @Test
  void workersFreeEverythingWhenTheCoordinatorDies() throws IOException {
    Process killed = coordinator("SELECT a.s, b.d FROM e a, e b").start();
    try {
      assertThat(killed.inputReader(UTF_8).readLine()).isEqualTo("s,d");
      assertThat(WORKERS.get(0).info().usedMemory()).isPositive();
    } finally {
      killed.destroyForcibly();
    }
  }

  private static ProcessBuilder coordinator(String sql) {
    List<String> command = new ArrayList<>(WorkerProcess.small(folder));
    command.addAll(List.of("sql", "e=" + shared, "--joins", "always", "--cluster-timeout", "60"));
    command.addAll(List.of("--cluster", WorkerProcess.addresses(WORKERS), "--memory", "8m"));
    command.addAll(List.of("--format", "csv", "-e", sql));
    return new ProcessBuilder(command);
  }

  @Test
  void aWorkerMayJoinAndLeaveButItsFilesMustBeTheSame() throws IOException, SQLException {
    Path copy = Fixtures.edges(folder.resolve("copy/e"), 6, 60_000, 3000);
    String first = WORKERS.get(0).address();
    String sql = "SELECT COUNT(*) " + TRIANGLES;
    try (WorkerProcess late =
            WorkerProcess.start(
                folder, "--join", first, "--data-root", copy.getParent().toString());
        Connection connection =
            Fixtures.connect(
                shared, "joins=always;cluster=" + first + ";" + WorkerProcess.PATIENT)) {
      String address = late.address();
      assertThat(Run.of("cluster", first, "--cluster-timeout", "60").out())
          .containsPattern(first + " +4 +stated")
          .containsPattern(address + " +[\\d.]+ +measured +[\\d.]+ +[\\d.]+");
      assertThat(Sql.rows(connection, "EXPLAIN ANALYZE " + sql)).hasSize(4);
      assertThat(Sql.rows(connection, sql)).isEqualTo(Sql.rows(duckDb, sql));

      Path part = copy.resolve("part3.csv");
      Files.writeString(part, Files.readString(part).replaceFirst(",7\n", ",8\n"));
      assertThatThrownBy(() -> Sql.rows(connection, sql))
          .hasMessageContainingAll(address, "differs");
      Files.delete(part);
      Files.createSymbolicLink(part, unshared.resolve("part3.csv"));
      assertThatThrownBy(() -> Sql.rows(connection, sql))
          .hasMessageContainingAll(address, "outside its data root");

      late.stop();
      assertThat(Sql.rows(connection, "EXPLAIN ANALYZE " + sql)).hasSize(3);
      assertThat(late.strayOutput()).isEmpty();
      assertThat(late.output()).contains("FILE_NOT_READABLE", "INFO stopped");
    }
  }

  private static String plan(Connection connection, String sql) throws SQLException {
    return String.join("\n", Sql.rows(connection, "EXPLAIN PLAN FOR " + sql));
  }
}
