package io.hyperrect.dialect;

import static io.hyperrect.jdbc.Sql.connect;
import static io.hyperrect.jdbc.Sql.execute;
import static io.hyperrect.jdbc.Sql.failure;
import static io.hyperrect.jdbc.Sql.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeptTablesTest {
  @TempDir static Path folder;

  @BeforeAll
  static void writeFiles() throws IOException {
    Sql.writePeople(folder);
    Sql.writeNumbers(folder);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT * FROM people",
        "SELECT a FROM knows WHERE a > 9",
        "SELECT n, n % 7 AS r, 'k' || (n % 50) AS k, n * 0.25 AS d, n / 3e0 AS f, n > 5 AS b FROM numbers",
        "SELECT p.Name, count(*) AS c, sum(year) AS s FROM people p JOIN knows ON id = a GROUP BY 1",
        "SELECT id, rank() OVER (ORDER BY year) AS r, DATE '2024-02-29' AS d, TIMESTAMP '2024-01-01 10:00:00.5' AS t FROM people",
        "SELECT year FROM people UNION ALL SELECT NULL",
        "SELECT id, NULL AS nothing, ARRAY[id, 2] AS list, x'0a' AS bytes FROM people"
      })
  void aTableHasTheRowsOfItsQuery(String query) throws SQLException {
    for (String settings : List.of("", ";joins=never", ";disable=in_memory")) {
      try (Connection connection = connect("data=" + folder + settings);
          Statement statement = connection.createStatement()) {
        List<String> expected = rows(connection, query).stream().sorted().toList();
        assertThat(statement.executeUpdate("CREATE TEMP TABLE t AS " + query))
            .isEqualTo(expected.size());
        assertThat(rows(connection, "TABLE T").stream().sorted().toList()).isEqualTo(expected);
        assertThat(rows(connection, "SELECT count(*) FROM t, knows"))
            .containsExactly(String.valueOf(3 * expected.size()));
      }
    }
  }

  @Test
  void theQueryRunsOnceAndMayReadTheTableThatItReplaces() throws SQLException {
    try (Connection connection = connect("data=" + folder)) {
      execute(
          connection, "CREATE TABLE t (k) AS SELECT n, rand() AS r FROM numbers ORDER BY n DESC");
      assertThat(rows(connection, "SELECT k FROM t LIMIT 2")).containsExactly("10000", "9999");
      assertThat(rows(connection, "SELECT count(*) FROM t a JOIN t b USING (k, r)"))
          .containsExactly("10000");
      execute(connection, "CREATE TABLE IF NOT EXISTS t AS SELECT 1 AS k");
      try (PreparedStatement halve =
          connection.prepareStatement(
              "CREATE OR REPLACE TABLE main.t AS SELECT k / 2 AS k FROM t WHERE k % 2 = ?")) {
        halve.setInt(1, 0);
        assertThat(List.of(halve.executeUpdate(), halve.executeUpdate()))
            .containsExactly(5000, 2500);
      }
      assertThat(rows(connection, "SHOW TABLES")).contains("main|t");
      assertThat(rows(connection, "EXPLAIN TABLE t").get(0)).contains("main, t");
      execute(connection, "DROP TABLE IF EXISTS missing, T");
      assertThat(failure(connection, "TABLE t").getMessage()).contains("not found");
    }
  }

  @Test
  void aTableSpillsAndIsGoneWithItsConnection() throws SQLException {
    Budget budget = Budget.shared(Memory.parseSize("3001k"));
    String large = "SELECT a.n * 100 + b.n AS id FROM numbers a, numbers b WHERE b.n <= 100";
    try (Connection connection = connect("data=" + folder + ";memory=3001k")) {
      execute(connection, "CREATE TABLE t AS " + large);
      execute(connection, "CREATE TABLE u AS " + large);
      assertThat(budget.usage().openFiles()).isEqualTo(2);
      assertThat(budget.usage().usedBytes()).isLessThan(budget.limit());
      assertThat(rows(connection, "SELECT count(*), max(id) FROM t JOIN u USING (id)"))
          .containsExactly("1000000|1000100");
      execute(connection, "DROP TABLE u");
      assertThat(
              failure(connection, "CREATE TABLE u AS SELECT id / (id - 1000100) AS q FROM t")
                  .getMessage())
          .contains("Division by zero");
      assertThat(budget.usage().openFiles()).isEqualTo(1);
    }
    assertThat(budget.usage().openFiles()).isZero();
  }

  @Test
  void anOpenResultOutlivesItsTable() throws SQLException {
    try (Connection connection = connect("data=" + folder + ";disable=in_memory");
        Statement statement = connection.createStatement()) {
      execute(connection, "CREATE TABLE t AS TABLE numbers");
      ResultSet result = statement.executeQuery("TABLE t");
      assertThat(result.next()).isTrue();
      execute(connection, "DROP TABLE t");
      assertThat(rows(result)).hasSize(9999);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      CREATE TABLE t AS SELECT 2                  | Use CREATE OR REPLACE TABLE
      CREATE OR REPLACE TABLE people AS SELECT 2  | already a table 'people'
      CREATE OR REPLACE TABLE v AS SELECT 2       | already a view 'v'
      CREATE OR REPLACE VIEW t AS SELECT 2        | already a table 't'
      CREATE TABLE u AS SELECT 1 AS a, 2 AS A     | two columns of one name
      CREATE TABLE u (a, b) AS SELECT 1           | 2 names for the query's 1 columns
      CREATE TABLE other.u AS SELECT 1            | not in the schema main
      CREATE TABLE u AS SELECT nmae FROM people   | line 1, column 26
      CREATE VIEW order AS SELECT nmae            | 'nmae' not found
          CREATE TABLE u (a INTEGER)                   | CREATE TABLE name AS query
      INSERT INTO t VALUES (1)                    | read-only
      DROP TABLE people                           | files are read-only
      DROP TABLE v                                | Use DROP VIEW
      DROP TABLE t, tt                            | Table 'tt' not found
      """)
  void aMistakeIsNamedAndChangesNothing(String sql, String message) throws SQLException {
    try (Connection connection = connect("data=" + folder)) {
      execute(connection, "CREATE TABLE t AS SELECT 1 AS a");
      execute(connection, "CREATE VIEW v AS TABLE t");
      assertThat(failure(connection, sql).getMessage()).contains(message);
      assertThat(rows(connection, "TABLE v")).containsExactly("1");
    }
  }

  @Test
  void aViewMayBeOrderedByWhatItDoesNotSelect() throws SQLException {
    try (Connection connection = connect("")) {
      execute(
          connection,
          "CREATE VIEW v AS SELECT a FROM (VALUES (1, 5), (2, 9), (3, 7)) t(a, b) ORDER BY b DESC LIMIT 2");
      assertThat(rows(connection, "TABLE v")).containsExactly("2", "3");
    }
  }

  @Test
  void theInformationSchemaListsFilesTablesAndViews() throws SQLException {
    try (Connection connection = connect("data=" + folder)) {
      execute(connection, "CREATE TABLE t AS SELECT year * 1.5 AS x FROM people WHERE id = 1");
      execute(connection, "CREATE VIEW v AS SELECT Name, year FROM people");
      assertThat(
              rows(
                  connection,
                  "SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = 'main' AND table_name >= 'p'"))
          .containsExactly("people|BASE TABLE", "t|BASE TABLE", "v|VIEW");
      assertThat(
              rows(
                  connection,
                  "SELECT column_name, ordinal_position, is_nullable, numeric_scale FROM information_schema.columns WHERE table_name > 'q'"))
          .containsExactly("x|1|NO|1", "Name|1|NO|null", "year|2|YES|0");
    }
  }
}
