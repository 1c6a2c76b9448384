package io.hyperrect.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A mistake gets a short message with its cause, its place, an SQLState and a code. */
class ErrorsTest {
  @TempDir private static Path folder;
  private static Connection connection;

  @BeforeAll
  static void connect() throws Exception {
    Sql.writePeople(folder);
    Files.writeString(folder.resolve("broken.csv"), "a,b\n1,2\n3,\"open\n");
    connection = Sql.connect("data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    connection.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          SELECT * FROM peple                       | 42000 | 1002 | Table 'peple' not found. Did you mean 'people'?
          SELECT nmae FROM people ORDER BY 1        | 42000 | 1002 | Did you mean 'Name'?
          SELECT p.nme FROM people p                | 42000 | 1002 | Did you mean 'Name'?
          SELECT pp.id FROM people p                | 42000 | 1002 | Did you mean 'p'?
          SELECT totl FROM (SELECT 1 AS total)      | 42000 | 1002 | Did you mean 'total'?
          DESCRIBE know                             | 42000 | 1002 | Did you mean 'knows'?
          SELECT id, group FROM people              | 42601 | 1001 | write "group"
          SELECT * FROM order                       | 42601 | 1001 | write "order"
          SELECT id, FROM people                    | 42601 | 1001 | Syntax error at
          SELECT * FROM people WHERE                | 42601 | 1001 | ends too early
          SELECT 'open                              | 42601 | 1001 | not closed
          SELECT 1; SELECT 2                        | 42601 | 1001 | Expected one statement
          SELECT 1 / (id - 1) FROM people           | 22012 | 4002 | Division by zero
          SELECT CAST(Name AS INTEGER) FROM people  | 22000 | 4003 | Ann
          SELECT LEFT(Name, 0)::DECIMAL(9, 2) FROM people | 22000 | 4003 | Not a number
          SELECT CAST(Name AS DATE) FROM people     | 22000 | 4003 | Ann
          SELECT * FROM broken                      | 22P04 | 3002 | broken.csv
          INSERT INTO knows VALUES (1, 1)           | 0A000 | 1003 | read-only
          CREATE TABLE t (a INTEGER)                | 42601 | 1001 | CREATE VIEW
          SELECT from, to FROM knows                | 42601 | 1001 | write "from"
          SELECT lenth(Name) FROM people            | 42000 | 1002 | Did you mean 'LENGTH'?
          SELECT id FROM people WHERE Name = "Bo"   | 42000 | 1002 | single quotes
          SELECT id FROM people WHERE id = ?        | 42000 | 1002 | has no value
          SELECT (SELECT a FROM knows) FROM people  | 22000 | 4003 | more than one row
          SELECT CAST('2023-02-30' AS DATE)         | 22000 | 4003 | 2023-02-30
          SELECT DATE_TRUNC('eon', CURRENT_DATE)    | 42000 | 1002 | year, quarter
          SELECT MAP['a', DATE '2024-01-01'] AS m   | 0A000 | 1003 | in the column 'm'
          SELECT RANK() OVER v FROM knows WINDOW w AS (ORDER BY a + 1) | 42000 | 1002 | Window 'v' not found
          SELECT SUBSTRING(Name, id * 1e0) FROM people | 0A000 | 1003 | substring(String,double)
          SET machins = 2                           | 22023 | 2001 | Did you mean 'machines'?
          SET cluster-timeout = soon                | 22023 | 2001 | cluster-timeout='soon'
          SET machines = 4,0                        | 22023 | 2001 | machines='4,0'
          """)
  void aMistakeIsNamed(String sql, String state, int code, String words) throws SQLException {
    SQLException failure = Sql.failure(connection, sql);
    assertThat(failure.getMessage()).contains(words).hasSizeLessThan(400);
    assertThat(failure.getSQLState()).isEqualTo(state);
    assertThat(failure.getErrorCode()).isEqualTo(code);
    assertThat(Sql.rows(connection, "SELECT COUNT(*) FROM people")).containsExactly("3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "EXPLAIN ANALYZE ", "EXPLAIN PLAN FOR ", "EXPLAIN ", "CREATE VIEW v AS "})
  void thePlaceIsMarked(String prefix) {
    assertThat(Sql.failure(connection, prefix + "SELECT id,\n  age FROM people").getMessage())
        .endsWith("At line 2, column 3:\n    age FROM people\n    ^");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          machnes=2              | Unknown setting 'machnes'. Did you mean 'machines'?
          machines=4,x           | machines='4,x'
          machines=absent.json   | there is no such file
          tiling=round           | tiling='round'
          joins=maybe            | expected one of auto, always, never
          seed=1.5               | seed='1.5'
          disable=speed          | aggregate-pushdown
          lex=KLINGON            | lex='KLINGON'
          model=absent.json      | model='absent.json'
          data=absent.csv        | absent.csv
          data=jdbc:h2:mem:      | needs a name
          data=db=jdbc:none:x    | No JDBC driver takes the jdbc:none: URL of 'db'
          """)
  void aBadSettingIsNamed(String settings, String words) {
    assertThatThrownBy(() -> Sql.connect(settings))
        .isInstanceOf(SQLException.class)
        .hasMessageContaining(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          a / 2 + 10 / (id - b)      | Division by zero, in 10 / (people.id - knows.b)
          MOD(a, id - b)             | Division by zero, in MOD(knows.a, people.id - knows.b)
          2147483647 * id            | the result does not fit INTEGER, in 2147483647 * people.id
          9223372036854775807 + id   | the result does not fit BIGINT, in 9223372036854775807 + people.id
          CAST("year" AS TINYINT)    | 2001 is out of range, in CAST(people."year" AS TINYINT)
          CAST(Name AS DOUBLE)       | , in CAST(people.Name AS DOUBLE)
          CAST(Name AS DATE)         | , in CAST(people.Name AS DATE)
          """)
  void aFailureAtRunTimeNamesItsExpression(String expression, String words) throws SQLException {
    String query = "SELECT a,\n" + expression + "\nFROM people JOIN knows ON id = b";
    for (String joins : List.of("always", "never")) {
      try (Connection each = Sql.connect("machines=2,1;joins=" + joins + ";data=" + folder)) {
        assertThat(Sql.failure(each, query).getMessage()).contains(words, "At line 2, column ");
      }
    }
  }

  @Test
  void aFailureInAViewIsNotPinnedOnTheStatement() throws SQLException {
    try (Connection own = Sql.connect("data=" + folder)) {
      Sql.execute(own, "CREATE VIEW v AS SELECT a / (b - 2) AS q FROM knows");
      assertThat(Sql.failure(own, "SELECT * FROM v").getMessage())
          .isEqualTo("Division by zero, in knows.a / (knows.b - 2)");
      assertThat(Sql.failure(own, "SELECT 1 / q FROM v").getMessage())
          .contains("in one of:", "1 / v.q", "knows.a / (knows.b - 2)");
    }
  }

  @Test
  void deepNestingIsRefused() {
    String nested = "SELECT " + "(1 + ".repeat(100_000) + "1" + ")".repeat(100_000);
    assertThat(Sql.failure(connection, nested).getSQLState()).isEqualTo("54000");
  }
}
