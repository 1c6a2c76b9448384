package io.hyperrect.analytic;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecursionTest {
  private static final String GROWING_TEXT =
      "WITH RECURSIVE r(n, s) AS (SELECT 1, 'ab' UNION ALL SELECT n + 1, s || 'c' FROM r WHERE n < 4) SELECT s FROM r WHERE n = 4";
  private static final String IN_SUB_QUERY =
      "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT j FROM (VALUES (1, 2), (2, 3), (3, 1), (7, 8)) e(i, j) WHERE i IN (SELECT n FROM r)) SELECT SUM(n) FROM r";

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '"',
      textBlock =
          """
      1                    # x + 3000000000      # 9000000001
      1                    # x + 0.5             # 2.5
      1                    # x / 2 + 0.25        # 0.5625
      100.00               # x * 1.5             # 337.5
      CAST(9 AS DECIMAL(1)) # x * 1000           # 9000000000
      'a'                  # x || x              # aaaaaaaa
      CAST('a' AS VARCHAR(2)) # x || 'bc'        # abcbcbc
      NULL                 # COALESCE(x, 0) + n  # 6
      5                    # CASE WHEN x IS NULL THEN 7 END # null
      5                    # CASE WHEN x IS NULL THEN 7 WHEN x = 7 THEN 8 END # 8
      ARRAY[1]             # ARRAY_APPEND(x, NULLIF(n, 2)) # [1, 1, null, 3]
      ARRAY[1]             # x || n # [1, 1, 2, 3]
      ARRAY['a']           # ARRAY[x[1] || 'b']  # [abbb]
      DATE '2024-01-01'    # x + INTERVAL '1' DAY # 2024-01-04
      """)
  void aColumnHoldsWhatThreeStepsMakeOfIt(String first, String step, String expected)
      throws SQLException {
    String sql =
        "WITH RECURSIVE r(n, x) AS (SELECT 1, %s UNION ALL SELECT n + 1, %s FROM r WHERE n < 4) SELECT x FROM r WHERE n = 4";
    try (Connection ours = Sql.connect("")) {
      assertThat(Sql.rows(ours, sql.formatted(first, step))).containsExactly(expected);
    }
  }

  @Test
  void aWiderTypePassesFromColumnToColumnAndIntoAnInnerRecursion() throws SQLException {
    try (Connection ours = Sql.connect("")) {
      assertThat(
              Sql.rows(
                  ours,
                  """
          WITH RECURSIVE r(n, a, b, c) AS (VALUES (1, 'a', 'b', 'c') UNION ALL SELECT n + 1, b, c, c || a FROM r WHERE n < 5),
            s AS (SELECT a AS t FROM r WHERE n = 5 UNION SELECT t || '!' FROM s WHERE CHAR_LENGTH(t) < 5)
          SELECT t FROM s ORDER BY t"""))
          .containsExactly("cab", "cab!", "cab!!");
    }
  }

  @Test
  void parametersAndViewsWidenToo() throws SQLException {
    try (Connection ours = Sql.connect("");
        PreparedStatement statement = ours.prepareStatement(GROWING_TEXT.replace("4", "?"))) {
      statement.setInt(1, 5);
      statement.setInt(2, 5);
      assertThat(Sql.rows(statement.executeQuery())).containsExactly("abcccc");
      Sql.execute(ours, "CREATE VIEW grown AS " + GROWING_TEXT);
      assertThat(Sql.rows(ours, "SELECT * FROM grown")).containsExactly("abccc");
    }
  }

  @Test
  void aStepMayReadItsQueryInASubQuery() throws SQLException {
    for (String settings : List.of("joins=always;machines=3,2,1", "joins=never")) {
      try (Connection ours = Sql.connect(settings)) {
        assertThat(Sql.rows(ours, IN_SUB_QUERY)).containsExactly("6");
      }
    }
  }

  @Test
  void aFaultInTheStepKeepsItsPlaceAndHint() throws SQLException {
    try (Connection ours = Sql.connect("")) {
      assertThat(
              Sql.failure(
                      ours,
                      "WITH RECURSIVE r(depth) AS (SELECT 1 UNION SELECT dept FROM r) SELECT * FROM r")
                  .getMessage())
          .contains("'dept'", "'depth'", "column 51");
    }
  }

  @Test
  void twoReadersOfOneRecursionDoNotShareItsSteps() throws SQLException {
    String sql =
        """
        WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL
          SELECT n + 1 FROM r LEFT JOIN (VALUES (2), (5)) v(k) ON n = k WHERE n < 40 AND RAND() < 2)
        SELECT COUNT(*) FROM r a JOIN r b ON a.n < b.n""";
    for (String settings : List.of("joins=always", "joins=never")) {
      try (Connection ours = Sql.connect(settings)) {
        assertThat(Sql.rows(ours, sql)).containsExactly("780");
      }
    }
  }
}
