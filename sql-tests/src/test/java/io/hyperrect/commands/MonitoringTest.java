package io.hyperrect.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What an operator sees of a server, and can do to it. */
@Timeout(60)
class MonitoringTest {
  private static final String LOGIN = "authentication=BASIC;avatica_user=me;avatica_password=";

  @TempDir private static Path folder;

  @BeforeAll
  static void writeData() throws IOException {
    Sql.writeNumbers(folder);
  }

  @Test
  void eventsAreLoggedAndCountedWithoutSecrets() throws Exception {
    try (RunningServer server =
            new RunningServer(
                folder, Map.of("HYPERRECT_SERVER_PASSWORD", "sesame"), "--metrics", "0");
        Connection client = server.connect(LOGIN + "sesame")) {
      Sql.rows(
          client,
          "SELECT 'sesame', 'jdbc:x://me:hush@h/db?password=hush&a=1',\n'\u001b' FROM numbers");
      Sql.failure(client, "SELECT 1 / (n - n) FROM numbers");
      assertThatThrownBy(() -> client.prepareStatement("SELEKT")).isInstanceOf(SQLException.class);
      assertThatThrownBy(() -> server.connect(LOGIN + "barley")).hasMessageContaining("401");

      String log = server.output();
      assertThat(log.lines().skip(1))
          .allMatch(
              line -> line.matches("\\d{4}-\\d\\d-\\d\\dT[\\d:.]{12}Z (INFO|WARN) \\P{Cntrl}*"));
      assertThat(log)
          .contains(
              "query 1 from 127.0.0.1: SELECT '***', 'jdbc:x://me:***@h/db?password=***&a=1',\\n")
          .contains(
              "query 1 finished after", "query 2 failed after", "DIVISION_BY_ZERO", "SYNTAX_ERROR")
          .contains("refused a login from 127.0.0.1")
          .doesNotContain("sesame", "hush", "barley");
      assertThat(log.lines().filter(line -> line.contains("no password")))
          .hasSizeLessThanOrEqualTo(2);

      URI metrics = URI.create(log.replaceAll("(?s).*metrics at (\\S+).*", "$1"));
      assertThat(metrics).hasHost("127.0.0.1");
      try (InputStream in = metrics.toURL().openStream()) {
        assertThat(new String(in.readAllBytes(), UTF_8))
            .contains(
                "hyperrect_queries_total{outcome=\"finished\"} 1.0",
                "hyperrect_queries_total{outcome=\"failed\"} 1.0",
                "hyperrect_queries_running 0.0",
                "hyperrect_connections 1.0",
                "hyperrect_memory_limit_bytes",
                "jvm_memory_used_bytes");
      }
    }
  }

  @Test
  void oneClientListsAndKillsTheQueryOfAnother() throws Exception {
    try (RunningServer server = new RunningServer(folder, Map.of());
        Connection victim = server.connect("");
        Connection operator = server.connect("")) {
      CompletableFuture<SQLException> failure =
          CompletableFuture.supplyAsync(() -> Sql.failure(victim, Sql.ENDLESS));
      Sql.await(Sql::isJoining);
      assertThat(Sql.rows(operator, "SHOW QUERIES"))
          .singleElement()
          .asString()
          .startsWith("1|127.0.0.1|")
          .endsWith(Sql.ENDLESS);
      Sql.execute(operator, "KILL 1");
      assertThat(failure.get().getMessage()).contains("cancelled");
      assertThat(Sql.rows(operator, "SHOW QUERIES")).isEmpty();
      assertThat(Sql.failure(operator, "kill 1").getMessage()).contains("not running");
      assertThat(Sql.rows(victim, "SELECT COUNT(*) FROM numbers")).containsExactly("10000");
      assertThat(server.output()).contains("query 1 stopped after");
    }
  }

  @Test
  void aBadAddressForMetricsIsWrongUsage() {
    Run run = Run.of("serve", "--listen", "127.0.0.1:0", "--metrics", "99999");
    assertThat(run.exit()).isEqualTo(2);
    assertThat(run.err()).contains("--metrics");
  }
}
