package io.hyperrect.planner;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.rows;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.driver.internal.jdbc.JdbcStatement;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.calcite.runtime.Hook;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Statements that programs write: very long ones are answered, and endless ones are refused or
 * stopped.
 */
@Timeout(120)
class LargeStatementsTest {
  private static final int COLUMNS = 5000;

  @TempDir private static Path folder;
  private static Connection connection;

  @BeforeAll
  static void open() throws IOException, SQLException {
    Files.writeString(
        folder.resolve("t.csv"), "id,g,s\n" + list(20, "\n", i -> i + "," + i % 2 + ",s" + i));
    Files.writeString(
        folder.resolve("wide.csv"),
        list(COLUMNS, ",", i -> "c" + i) + "\n" + list(COLUMNS, ",", i -> "" + i) + "\n");
    connection = connect("data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    connection.close();
  }

  private static String list(int count, String separator, IntFunction<String> item) {
    return IntStream.range(0, count).mapToObj(item).collect(joining(separator));
  }

  private static String count(String condition) throws SQLException {
    return rows(connection, "SELECT COUNT(*) FROM t WHERE " + condition).get(0);
  }

  @Test
  void fiftyCorrelatedSubQueries() throws SQLException {
    String items =
        list(50, ", ", i -> "(SELECT COUNT(*) FROM t b WHERE b.g = a.g AND b.id > " + i + ")");
    assertThat(rows(connection, "SELECT " + items + " FROM t a WHERE id = 1"))
        .containsExactly(list(50, "|", i -> "" + Math.max(0, (20 - i) / 2)));
  }

  @Test
  void aThousandTerms() throws SQLException {
    assertThat(count(list(1000, " OR ", i -> "id = " + 3 * i))).isEqualTo("7");
    assertThat(count(list(1000, " OR ", i -> "s LIKE 's" + (i + 15) + "%' AND NOT g = 0")))
        .isEqualTo("3");
    assertThat(
            count(list(1000, " AND ", i -> "id NOT BETWEEN " + 4 * i + " AND " + 4 * i + " + 1")))
        .isEqualTo("10");
    assertThat(
            rows(
                connection,
                "SELECT SUM(n) FROM ("
                    + list(1000, " UNION ALL ", i -> "SELECT " + i + " AS n")
                    + ")"))
        .containsExactly("499500");
  }

  @Test
  void thousandsOfColumnsKeepTheirNamesValuesAndOrigins() throws SQLException {
    String values = list(COLUMNS, "|", i -> "" + i);
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery("SELECT * FROM wide")) {
      assertThat(result.getMetaData().getColumnLabel(COLUMNS)).isEqualTo("c4999");
      assertThat(result.getMetaData().getTableName(COLUMNS)).isEqualTo("wide");
      assertThat(rows(result)).containsExactly(values);
    }
    assertThat(
            rows(
                connection,
                "SELECT * FROM t LEFT JOIN (SELECT * FROM wide) w ON c7 = id WHERE id IN (7, 8) ORDER BY c3 DESC, t.s"))
        .containsExactly("8|0|s8|" + list(COLUMNS, "|", i -> "null"), "7|1|s7|" + values);
  }

  @Test
  void aLongSelectListMeansWhatAShortOneDoes() throws SQLException {
    String many = list(300, ", ", i -> "C" + i);
    String values = list(300, "|", i -> "" + i);
    assertThat(
            rows(
                connection,
                "SELECT "
                    + many
                    + ", w.c9 AS nine, nine + g, RANK() OVER (ORDER BY id DESC) AS r FROM t, wide w QUALIFY r = 1 ORDER BY nine"))
        .containsExactly(values + "|9|10|1");
    assertThat(rows(connection, "SELECT DISTINCT " + many + " FROM t, wide"))
        .containsExactly(values);
    assertThat(rows(connection, "SELECT " + many + ", COUNT(*) FROM t, wide GROUP BY ALL"))
        .containsExactly(values + "|20");
    assertThat(
            rows(
                connection,
                "SELECT x.* FROM t, LATERAL (SELECT id, " + many + " FROM wide WHERE c5 = id) x"))
        .containsExactly("5|" + values);
    assertThatThrownBy(() -> rows(connection, "SELECT " + many + " FROM wide a, wide b"))
        .hasMessageContaining("ambiguous");
  }

  @Test
  void whatDoublesAtEachStepIsRefusedByName() {
    String nested = "COALESCE(".repeat(30) + "id" + ", 1)".repeat(30);
    assertThatThrownBy(() -> count(nested + " = 1")).hasMessageContaining("Nest COALESCE");
    String cases = "CASE ".repeat(30) + "id" + " WHEN 1 THEN 2 WHEN 2 THEN 1 END".repeat(30);
    assertThatThrownBy(() -> count(cases + " = 1")).hasMessageContaining("CASE less deeply");
    assertThatThrownBy(() -> count("ABS(".repeat(30) + "id" + ")".repeat(30) + " = 1"))
        .hasMessageContaining("sub-query");
    assertThatThrownBy(
            () ->
                rows(
                    connection,
                    "SELECT 1 FROM wide GROUP BY CUBE(" + list(30, ", ", i -> "c" + i) + ")"))
        .hasMessageContaining("grouping sets");
    String doubling =
        list(30, "", i -> ", q%d AS (SELECT a.id FROM q%d a, q%2$d b)".formatted(i + 1, i));
    assertThatThrownBy(
            () -> rows(connection, "WITH q0 AS (SELECT 1 AS id)" + doubling + " TABLE q30"))
        .hasMessageContaining("CREATE TABLE AS");
  }

  @ParameterizedTest
  @EnumSource(names = {"PARSE_TREE", "CONVERTED", "TRIMMED"})
  void aCancelStopsEachStepOfPlanning(Hook step) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      whenReaching(
          step,
          statement::cancel,
          () -> statement.execute("SELECT MAX(a.s) FROM t a JOIN t b USING (id) WHERE b.g = 0"));
      assertThat(((JdbcStatement) statement).step()).isEqualTo("Planning");
    }
  }

  @Test
  void closingTheConnectionStopsAStatementThatIsBeingPrepared() throws SQLException {
    Connection other = connect("data=" + folder);
    whenReaching(Hook.PARSE_TREE, other::close, () -> other.prepareStatement("SELECT id FROM t"));
  }

  private static void whenReaching(Hook step, AutoCloseable stop, ThrowingCallable planning) {
    Consumer<Object> stopper = unused -> assertThatCode(stop::close).doesNotThrowAnyException();
    try (Hook.Closeable hook = step.addThread(stopper)) {
      assertThatThrownBy(planning)
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("57014"));
    }
  }
}
