package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Keys on which DuckDB or stock Calcite is no guide, with the number of pairs that SQL gives. */
class KeysTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          (0e0), (1e0)                                | (-1e0 * 0e0), (2e0)                           | 1
          (CAST(0 AS REAL)), (CAST(1 AS REAL))        | (-1e0 * 0e0), (1e0)                           | 2
          (CAST('a' AS CHAR(3))), (CAST('b' AS CHAR(3))) | (CAST('a' AS CHAR(5))), (CAST('c' AS CHAR(5))) | 1
          (9007199254740993), (9007199254740992)      | (9007199254740992e0), (1e0)                   | 2
          (9007199254740993), (1)                     | (9007199254740992), (2)                       | 0
          (1.5), (2.0)                                | (1.500), (2.001)                              | 1
          (12345678901234567890123.5), (1.0)          | (12345678901234567890123.50), (1.00)          | 2
          (INTERVAL '1' DAY), (INTERVAL '2' DAY)      | (INTERVAL '24' HOUR), (INTERVAL '1' HOUR)     | 1
          (INTERVAL '1' YEAR), (INTERVAL '2' YEAR)    | (INTERVAL '12' MONTH), (INTERVAL '2' MONTH)   | 1
          (DATE '2020-01-01'), (DATE '2020-01-02')    | (TIMESTAMP '2020-01-01 00:00:00'), (TIMESTAMP '2020-01-02 00:00:01') | 1
          (ARRAY[1, 2]), (ARRAY[2, 1])                | (ARRAY[1, 2]), (ARRAY[1])                     | 1
          (MAP['a', 1]), (MAP['a', 2])                | (MAP['a', 1]), (MAP['b', 1])                  | 1
          (x'00ff'), (x'0100')                        | (x'00ff'), (x'0001')                          | 1
          """)
  void equalValuesMeetOnAnyMachines(String left, String right, int pairs) throws SQLException {
    String sql =
        "SELECT COUNT(*) FROM (VALUES %s) a(k) JOIN (VALUES %s) b(k) ON a.k = b.k"
            .formatted(left, right);
    for (String machines : List.of("1", "4,4,3,2,2,2,1,1,1")) {
      try (Connection connection = Sql.connect("joins=always;machines=" + machines)) {
        assertThat(Sql.rows(connection, sql)).containsExactly(String.valueOf(pairs));
        assertThat(Sql.rows(connection, "EXPLAIN ANALYZE " + sql)).isNotEmpty();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a WHERE k = 'a'",
        "a WHERE k IN ('a', 'zz')",
        "a WHERE k NOT IN ('a', 'zz')",
        "a JOIN b USING (k)",
        "a JOIN b ON a.k IS NOT DISTINCT FROM b.k",
        "a WHERE k IN (SELECT k FROM b)",
        "a WHERE CASE k WHEN 'a' THEN TRUE END"
      })
  void charsOfUnequalLengthsArePaddedToCompare(String from) throws SQLException {
    String tables =
        """
        WITH a(k) AS (VALUES CAST('a' AS CHAR(3)), CAST('b' AS CHAR(3))),
          b(k) AS (VALUES CAST('a' AS CHAR(5)), CAST('c' AS CHAR(5)))
        """;
    for (String joins : List.of("always", "never")) {
      try (Connection connection = Sql.connect("joins=" + joins)) {
        assertThat(Sql.rows(connection, tables + "SELECT COUNT(*) FROM " + from))
            .containsExactly("1");
      }
    }
  }
}
