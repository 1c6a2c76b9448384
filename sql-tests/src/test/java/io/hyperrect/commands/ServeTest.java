package io.hyperrect.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code hyperrect serve} on loopback, through Avatica's stock remote driver. */
@Timeout(120)
class ServeTest {
  @TempDir private static Path folder;
  private static RunningServer shared;

  @BeforeAll
  static void start() throws Exception {
    Sql.writeNumbers(folder);
    shared = new RunningServer(folder, Map.of(), "--machines", "2,1");
  }

  @AfterAll
  static void stop() {
    shared.close();
  }

  @Test
  void thirtyTwoClientsGetRightAnswersAtOnce() throws Exception {
    CyclicBarrier together = new CyclicBarrier(32);
    List<FutureTask<List<String>>> clients = new ArrayList<>();
    for (int i = 1; i <= 32; i++) {
      int limit = 100 * i;
      String properties = "joins=always;serialization=" + (i % 2 == 0 ? "json" : "protobuf");
      FutureTask<List<String>> client =
          new FutureTask<>(
              () -> {
                try (Connection connection = shared.connect(properties);
                    PreparedStatement query =
                        connection.prepareStatement(
                            "SELECT a.n FROM numbers a JOIN numbers b ON a.n = b.n WHERE b.n <= ? ORDER BY 1")) {
                  query.setInt(1, limit);
                  together.await(1, TimeUnit.MINUTES);
                  return Sql.rows(query.executeQuery());
                }
              });
      clients.add(client);
      new Thread(client).start();
    }
    for (int i = 1; i <= 32; i++) {
      assertThat(clients.get(i - 1).get())
          .isEqualTo(IntStream.rangeClosed(1, 100 * i).mapToObj(String::valueOf).toList());
    }
  }

  @Test
  void aClientThatDisconnectsLeavesNothingRunning() throws Exception {
    post("{\"request\":\"openConnection\",\"connectionId\":\"leaver\"}");
    String statement =
        post("{\"request\":\"createStatement\",\"connectionId\":\"leaver\"}")
            .replaceAll("(?s).*\"statementId\":(\\d+).*", "$1");
    String body =
        "{\"request\":\"prepareAndExecute\",\"connectionId\":\"leaver\",\"statementId\":%s,\"sql\":\"%s\",\"maxRowCount\":-1}"
            .formatted(statement, Sql.ENDLESS);
    leaveOnce(Sql::isJoining, body);
    Sql.await(() -> !Sql.isAnythingRunning());
    assertThat(post("{\"request\":\"createStatement\",\"connectionId\":\"leaver\"}"))
        .contains("08003");
  }

  @Test
  void aClientThatDisconnectsStopsThePlanningOfItsStatement() throws Exception {
    post("{\"request\":\"openConnection\",\"connectionId\":\"impatient\"}");
    String windows =
        IntStream.range(0, 20_000)
            .mapToObj(i -> "MAX(n) OVER (ORDER BY n + " + i + ")")
            .collect(Collectors.joining(", "));
    BooleanSupplier planning =
        () ->
            Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(
                    frame ->
                        frame.getMethodName().equals("convertQuery")
                            || frame.getMethodName().equals("optimize"));
    leaveOnce(
        planning,
        "{\"request\":\"prepare\",\"connectionId\":\"impatient\",\"sql\":\"SELECT "
            + windows
            + " FROM numbers\",\"maxRowCount\":-1}");
    Sql.await(() -> !planning.getAsBoolean());
    assertThat(post("{\"request\":\"createStatement\",\"connectionId\":\"impatient\"}"))
        .contains("08003");
  }

  /** Sends a request, and closes the socket as soon as the server works on it. */
  private static void leaveOnce(BooleanSupplier working, String body)
      throws IOException, InterruptedException {
    try (Socket socket = new Socket(shared.address().getHost(), shared.address().getPort())) {
      String head = "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: " + body.length();
      socket.getOutputStream().write((head + "\r\n\r\n" + body).getBytes(UTF_8));
      Sql.await(working);
    }
  }

  @Test
  void valuesMetadataAndErrorsArrive() throws SQLException {
    try (Connection connection = shared.connect("")) {
      assertThat(
              Sql.rows(
                  connection,
                  "SELECT '日本', 1.50, DATE '2024-02-29', TIMESTAMP '2024-03-10 02:30:00', CAST(NULL AS INTEGER)"))
          .containsExactly("日本|1.50|2024-02-29|2024-03-10 02:30:00|null");
      assertThat(Sql.rows(connection, "SELECT * FROM numbers a, (VALUES (1), (2))"))
          .hasSize(20_000);
      assertThat(Sql.rows(connection.getMetaData().getColumns(null, "main", "%", "%")))
          .singleElement()
          .asString()
          .contains("numbers|n|");
      SQLException failure = Sql.failure(connection, "SELECT * FROM nubmers");
      assertThat(failure.getMessage()).contains("Did you mean 'numbers'?");
      assertThat(failure.getSQLState()).isEqualTo("42000");
      assertThat(Sql.failure(connection, "SELECT '" + "x".repeat(5 << 20) + "'").getSQLState())
          .isEqualTo("54000");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "model=m.json",
        "data=d.csv",
        "machines=m.json",
        "drivers=d.jar",
        "schemaFactory=a.B",
        "typeSystem=a.B",
        "parserFactory=a.B",
        "schema.jdbcUrl=x",
        "cluster=127.0.0.1:1"
      })
  void aClientNamesNoFileModelClassOrCluster(String property) {
    assertThatThrownBy(() -> shared.connect(property))
        .hasMessageContaining("'" + property.split("=")[0] + "'");
  }

  @Test
  void setNamesNoFileEither() throws SQLException {
    try (Connection connection = shared.connect("")) {
      Sql.execute(connection, "SET machines = 3,1");
      Sql.execute(connection, "SET query-timeout = 60");
      assertThat(Sql.failure(connection, "SET machines = 'm.json'").getMessage())
          .contains("cannot choose");
    }
  }

  @Test
  void idleResultsAndConnectionsExpire() throws Exception {
    try (RunningServer server = new RunningServer(folder, Map.of(), "--idle-timeout", "1");
        Connection connection = server.connect("")) {
      ResultSet result =
          connection.createStatement().executeQuery("SELECT * FROM numbers a, numbers b");
      Thread.sleep(1200);
      assertThatThrownBy(() -> Sql.rows(result)).hasMessageContaining("expired");
      assertThatThrownBy(connection::createStatement).hasMessageContaining("expired");
    }
  }

  @Test
  void tlsAndAPasswordKeepOthersOut() throws Exception {
    Path keys = Files.createDirectory(folder.resolve(".keys")).resolve("server.p12");
    List<String> keytool =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-keystore",
                keys.toString()));
    keytool.addAll(
        List.of(
            "-genkeypair -keyalg EC -dname CN=localhost -ext san=ip:127.0.0.1 -storepass for-tests"
                .split(" ")));
    assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
    Map<String, String> environment =
        Map.of(
            "HYPERRECT_SERVER_PASSWORD", "open sesame", "HYPERRECT_KEYSTORE_PASSWORD", "for-tests");
    String client =
        "truststore="
            + keys
            + ";truststore_password=for-tests;authentication=BASIC;avatica_user=me;avatica_password=";
    try (RunningServer server =
        new RunningServer(folder, environment, "--keystore", keys.toString())) {
      try (Connection connection = server.connect(client + "open sesame")) {
        assertThat(Sql.rows(connection, "SELECT COUNT(*) FROM numbers")).containsExactly("10000");
      }
      assertThatThrownBy(() -> server.connect(client + "wrong")).hasMessageContaining("401");
    }
  }

  @Test
  void listeningBeyondLoopbackIsRefusedWithoutProtection() {
    // The bad time-out would stop the command before it listened, were the address not refused.
    Run run = Run.of("serve", "--listen", "0.0.0.0:0", "--idle-timeout", "0");
    assertThat(run.exit()).isEqualTo(2);
    assertThat(run.err()).contains("--keystore", "--insecure");
  }

  @Test
  void theSettingStopsAQueryThatTakesTooLong() throws SQLException {
    try (Connection connection = shared.connect("query-timeout=1")) {
      assertThat(Sql.failure(connection, Sql.ENDLESS).getMessage()).contains("timed out after 1 s");
    }
  }

  /** These are the requests of the Go client, which states its limit when it prepares. */
  @Test
  void aPreparedStatementKeepsItsLimitOnRows() throws Exception {
    assertThat(
            post(
                "{'request':'openConnection','connectionId':'go','info':{'AutoCommit':'true','Consistency':'8'}}"))
        .doesNotContain("error");
    String statement =
        post("{'request':'prepare','connectionId':'go','sql':'SELECT n FROM numbers ORDER BY n','maxRowCount':2}")
            .replaceAll("(?s).*?\"id\":(\\d+).*", "$1");
    assertThat(
            post(
                "{'request':'execute','statementHandle':{'connectionId':'go','id':%s},'parameterValues':[],'maxRowCount':100}"
                    .formatted(statement)))
        .contains("\"done\":true,\"rows\":[[1],[2]]");
  }

  private static String post(String json) throws IOException, InterruptedException {
    return shared.post(json);
  }
}
