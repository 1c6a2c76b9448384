package io.hyperrect.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** GROUP BY and ORDER BY give each machine its weight's share, as joins do. */
class ExchangeLoadTest {
  private static final Map<String, Double> SHARES =
      Map.of("m0", 0.5, "m1", 0.25, "m2", 0.125, "m3", 0.125);

  @TempDir private static Path folder;

  @BeforeAll
  static void write() throws IOException {
    Generated.write(
        folder,
        "t",
        "id,few,name",
        100_000,
        row -> row,
        row -> row % 3,
        row -> "n" + (row * 7919L % 1_000_003 + 1_000_000));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT id, COUNT(*) FROM t GROUP BY id",
        "SELECT name, few, MIN(id) FROM t GROUP BY name, few",
        "SELECT * FROM t ORDER BY id DESC",
        "SELECT * FROM t ORDER BY name",
        "SELECT * FROM t ORDER BY few"
      })
  void eachMachineReceivesItsShare(String sql) throws SQLException {
    Map<String, Double> received = new HashMap<>();
    try (Connection connection = Sql.connect("joins=always;machines=4,2,1,1;data=" + folder);
        Statement statement = connection.createStatement();
        ResultSet report = statement.executeQuery("EXPLAIN ANALYZE VERBOSE " + sql)) {
      while (report.next()) {
        received.merge(
            report.getString("machine"), report.getDouble("received_bytes"), Double::sum);
      }
    }
    double all = received.values().stream().mapToDouble(Double::doubleValue).sum();
    assertThat(all).isGreaterThan(1e6);
    SHARES.forEach(
        (machine, share) ->
            assertThat(received.get(machine) / all)
                .as(machine)
                .isCloseTo(share, within(share / 10)));
  }

  @Test
  void aRowOperatorTakesNoOtherWithIt() throws SQLException {
    try (Connection connection = Sql.connect("data=" + folder)) {
      assertThat(
              Sql.explain(
                  connection,
                  "SELECT MAX(r) FROM (SELECT RAND() * n AS r FROM (SELECT few, COUNT(*) n FROM t GROUP BY few))"))
          .containsSubsequence(
              "ColumnarAggregate", "EnumerableCalc", "ColumnarAggregate", "ColumnarScan")
          .doesNotContain("EnumerableAggregate");
    }
  }
}
