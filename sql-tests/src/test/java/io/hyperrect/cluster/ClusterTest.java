package io.hyperrect.cluster;

import static io.hyperrect.cluster.Fixtures.TRIANGLES;
import static io.hyperrect.cluster.Fixtures.sorted;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.commands.Run;
import io.hyperrect.differential.Differential;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.load.Analyzed;
import io.hyperrect.load.EveryKeyHeavyTest;
import io.hyperrect.load.Generated;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.shell.Main;
import io.hyperrect.support.Answers;
import java.io.IOException;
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
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.impl.ScalarFunctionImpl;
import org.apache.ignite.Ignition;
import org.apache.ignite.client.IgniteClient;
import org.apache.ignite.cluster.ClusterNode;
import org.apache.ignite.compute.ComputeJob;
import org.apache.ignite.compute.ComputeJobResult;
import org.apache.ignite.compute.ComputeTaskAdapter;
import org.apache.ignite.configuration.ClientConfiguration;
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

  @BeforeAll
  static void start() throws IOException, SQLException {
    root = Files.createDirectory(folder.resolve("root"));
    String first = WorkerProcess.freeAddress();
    List<String> flags = List.of("--weight", "4", "--data-root", root.toString());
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
    assertThat(WORKERS).allMatch(each -> each.output().equals("ready: " + each.address() + "\n"));
  }

  /** {@code -Ddifferential.queries=N} runs more. */
  @Test
  void randomQueriesGiveDuckDbsAnswers() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("random"));
    new Differential(files, always, UnaryOperator.identity()).check(0, 75);
  }

  @Test
  void randomQueriesGiveDuckDbsAnswersWhenEverythingSpills() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("spilled"));
    long before = WORKERS.get(0).info().spilledBytes();
    new Differential(files, always, Differential::spillingForced).check(75, 25);
    assertThat(WORKERS.get(0).info().spilledBytes()).isGreaterThan(before);
  }

  @Test
  void answersStayTheSameWhenEveryKeyIsHeavy() throws IOException, SQLException {
    Path files = Files.createDirectory(root.resolve("heavy"));
    new Differential(files, always, EveryKeyHeavyTest::forced).check(100, 12);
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
        "SELECT TRIM(LEADING 'ż' FROM 'żó' || CAST(a.w + b.w AS VARCHAR)), a.w * 1.50 + b.w,"
            + " DATE '2024-02-28' + (a.w - b.w) * INTERVAL '1' DAY, GREATEST(a.w, b.w, CAST(? AS INT)) / 3e0,"
            + " FLOOR(TIMESTAMP '2024-01-01 10:00:00' + (a.w + b.w) * INTERVAL '1' HOUR TO DAY),"
            + " CURRENT_DATE + (a.w - b.w) * INTERVAL '1' DAY > DATE '2020-01-01'"
            + " FROM e a JOIN e b ON a.d = b.s WHERE a.s < ? AND a.w + b.w IN (3, 50, 51, 90)";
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
    Path large = Fixtures.edges(root.resolve("large"), 4, 400_000, 100_000);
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
      for (int run = 0; run < 200; run++) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        CompletableFuture<?> canceller =
            CompletableFuture.runAsync(
                () -> cancelUntil(ended, statement),
                CompletableFuture.delayedExecutor(run * 100L, TimeUnit.MICROSECONDS));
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

  @Test
  void aSessionOutlivesItsLeaseWhileItsReaderIsSlow() throws SQLException {
    String sql = "SELECT a.s, b.d FROM e a JOIN e b ON a.d = b.s";
    try (Connection connection = Fixtures.connect(shared, always);
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      assertThat(rows.next()).isTrue();
      Uninterruptibles.sleepUninterruptibly(Duration.ofSeconds(25));
      assertThat(WORKERS).allMatch(worker -> worker.info().sessions() == 1);
      assertThat(1 + Sql.rows(rows).size())
          .hasToString(Sql.rows(duckDb, "SELECT COUNT(*) FROM (" + sql + ")").get(0));
    }
  }

  @Test
  void workersFreeEverythingWhenTheCoordinatorFreezesOrDies() throws IOException {
    List<String> command = new ArrayList<>(WorkerProcess.small(folder));
    command.addAll(List.of("sql", "e=" + shared, "--joins", "always", "--cluster-timeout", "60"));
    command.addAll(List.of("--cluster", WorkerProcess.addresses(WORKERS)));
    // Nobody reads its output, so the listing waits, and the workers hold their boxes.
    command.addAll(List.of("--format", "csv", "-e", "SELECT a.s, b.d FROM e a, e b"));
    for (String signal : List.of("KILL", "STOP")) {
      Process coordinator = new ProcessBuilder(command).start();
      try {
        Fixtures.await(
            "a box is held", Duration.ofMinutes(3), () -> WORKERS.get(0).info().usedMemory() > 0);
        WorkerProcess.signal(coordinator, signal);
        Fixtures.awaitIdle(WORKERS);
      } finally {
        coordinator.destroyForcibly();
      }
    }
  }

  @Test
  void aWorkerRefusesDamagedDataAndOtherProtocolsAndLivesOn() throws SQLException {
    WorkerProcess worker = WORKERS.get(0);
    byte[] damaged = new FrameWriter().putString(Request.VERSION).putString("DELIVER").finish();
    damaged[damaged.length - 1] ^= 1;
    assertThatThrownBy(() -> ask(worker, damaged)).hasMessageContaining("its checksum is wrong");
    assertThatThrownBy(() -> ask(worker, new FrameWriter().putString("0 of old").finish()))
        .hasMessageContainingAll(worker.address(), Request.VERSION, "asked in protocol 0 of old");
    try (Connection connection = Fixtures.connect(unshared, always)) {
      String sql = "SELECT a.s, b.s, c.s " + TRIANGLES;
      assertThat(sorted(connection, sql)).isEqualTo(sorted(duckDb, sql));
    }
  }

  @Test
  void aWorkerThatCouldNotDropResetConnectionsDoesNotStart() {
    List<String> launcher = new ArrayList<>(WorkerProcess.small(folder));
    launcher.removeIf(option -> option.contains("sun.nio.ch"));
    try (WorkerProcess worker =
        new WorkerProcess(launcher, WorkerProcess.freeAddress(), List.of())) {
      assertThatThrownBy(worker::address).hasMessageContaining("--add-opens=java.base/sun.nio.ch");
    }
  }

  @Test
  void aWorkerRunsNoTaskButItsOwn() {
    ClientConfiguration configuration =
        new ClientConfiguration()
            .setAddresses(WORKERS.get(0).address())
            .setClusterDiscoveryEnabled(false)
            .setHeartbeatEnabled(false);
    WORKERS.get(0).info();
    try (IgniteClient client = Ignition.startClient(configuration)) {
      assertThatThrownBy(() -> client.compute().execute(OtherTask.class.getName(), ""))
          .hasMessageContaining("Unknown task name");
    }
  }

  /** A task that is on the workers' class path, as Ignite's own are. */
  public static final class OtherTask extends ComputeTaskAdapter<String, String> {
    @Override
    public Map<? extends ComputeJob, ClusterNode> map(List<ClusterNode> nodes, String argument) {
      throw new IllegalStateException("It ran");
    }

    @Override
    public String reduce(List<ComputeJobResult> results) {
      return "It ran";
    }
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
      assertThat(late.output()).isEqualTo("ready: " + address + "\n");
    }
  }

  @Test
  void anUnreachableClusterIsAClearError() {
    String nobody = WorkerProcess.freeAddress();
    Run run =
        Run.of("sql", "e=" + shared, "--cluster", nobody, "-e", "SELECT COUNT(*) " + TRIANGLES);
    assertThat(run.exit()).isEqualTo(1);
    assertThat(run.err()).contains("No worker", nobody + " (connection refused)");
    assertThat(Run.of("sql", "--cluster", "nohost", "-e", "SELECT 1").err())
        .contains("cluster='nohost'", "HOST:PORT");
    assertThat(Run.of("worker", "--listen", WORKERS.get(0).address()).err())
        .contains("Cannot listen");
  }

  @Test
  void igniteIsLoadedOnlyForAClusterAndSaysWhatItNeeds() throws IOException {
    List<String> command =
        new ArrayList<>(
            WorkerProcess.java(Main.class, "-XX:TieredStopAtLevel=1", "-verbose:class"));
    command.removeIf(option -> option.startsWith("--add-opens"));
    String sql = "SELECT COUNT(*) " + TRIANGLES + ";";
    command.addAll(
        List.of(
            "sql",
            "e=" + unshared,
            "-e",
            sql + "SET cluster = '" + WORKERS.get(0).address() + "';" + sql));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    List<String> lines = process.inputReader(UTF_8).lines().toList();
    assertThat(lines)
        .anyMatch(line -> line.contains("start Java with --add-opens=java.base/java.nio"));
    assertThat(lines.stream().takeWhile(line -> !line.contains("RemoteCluster")))
        .anyMatch(line -> line.contains("LocalJoin"))
        .noneMatch(line -> line.contains("org.apache.ignite"));
  }

  private static void ask(WorkerProcess worker, byte[] request) {
    Request.open(worker.endpoint().call(request).join(), worker.endpoint().address());
  }

  private static String plan(Connection connection, String sql) throws SQLException {
    return String.join("\n", Sql.rows(connection, "EXPLAIN PLAN FOR " + sql));
  }
}
