package io.hyperrect.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries at the edge of what the planner's rewrites may do. */
class RewritesTest {
  private static Connection connection;

  /** The table t has the ids 1 to 10. Its x runs from -2 to 7, and its last date is NULL. */
  @BeforeAll
  static void connect(@TempDir Path folder) throws IOException, SQLException {
    Files.writeString(
        folder.resolve("t.csv"),
        IntStream.rangeClosed(1, 10)
            .mapToObj(id -> id + "," + (id - 3) + "," + (id < 10 ? "2024-01-0" + id : ""))
            .collect(Collectors.joining("\n", "id,x,d\n", "\n")));
    connection = Sql.connect("data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    connection.close();
  }

  private static String answer(String sql) throws SQLException {
    return String.join(" ", Sql.rows(connection, sql));
  }

  @Test
  void eachRowOfAJoinDrawsItsOwnValueForASortedAggregate() throws SQLException {
    assertThat(
            answer(
                "SELECT COUNT(DISTINCT r), MEDIAN(r) < 1 FROM (SELECT RANDOM() r FROM t, t u, t v)"))
        .isEqualTo("1000|true");
  }

  @Test
  void aSampleIsNotCopiedForTheBranchesOfAnOr() throws SQLException {
    String sql =
        "SELECT t.id FROM t LEFT JOIN t u TABLESAMPLE BERNOULLI(50) ON t.id = u.id OR t.id = u.x + 100";
    assertThat(Sql.explain(connection, sql)).containsOnlyOnce("RAND()");
    assertThat(Sql.rows(connection, sql)).hasSize(10);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"SELECT RANDOM() id FROM t", "SELECT id FROM t TABLESAMPLE BERNOULLI(50)"})
  void anAsofJoinRefusesARightSideThatWouldNotRepeat(String right) {
    assertThat(
            Sql.failure(connection, "SELECT * FROM t ASOF JOIN (" + right + ") u ON t.id >= u.id")
                .getMessage())
        .contains("The right side of an ASOF JOIN");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "ROW(id, x) FROM t UNION SELECT ROW(CAST(id AS DOUBLE), x) FROM t; 10",
        "ROW(id, d) FROM t EXCEPT SELECT ROW(id, CAST(d AS TIMESTAMP)) FROM t WHERE id > 2; 2",
        "ROW(1, ROW(id, d)) FROM t INTERSECT SELECT ROW(1, ROW(id * 1e0, d)) FROM t; 10",
        "CASE WHEN id > 2 THEN ROW(id, x) END FROM t EXCEPT SELECT ROW(id * 1e0, x) FROM t; 1"
      })
  void aSetOperationConvertsTheFieldsOfRows(String query, String count) throws SQLException {
    assertThat(answer("SELECT COUNT(*) FROM (SELECT " + query + ")")).isEqualTo(count);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "(CASE WHEN id > 2 THEN ROW(id, x) ELSE ROW(1, 1) END) = ROW(1, 1); 1 2",
        "(CASE WHEN id > 2 THEN ROW(id, d) END) IS NULL; 1 2",
        "COALESCE(CASE WHEN id > 8 THEN ROW(id, x) END, ROW(0, 0)) > ROW(9, 5); 9 10",
        "ROW(3, 0) = ANY(ARRAY[ROW(id, x)]); 3",
        "r = p AND id > 8; 9 10",
        "r > ROW(1, DATE '2024-01-08'); 9 10",
        "CARDINALITY(CAST(ARRAY[r] AS ROW(a INT, b DATE) ARRAY)) = id - 9; 10"
      })
  void aRowIsAValueLikeAnyOther(String condition, String ids) throws SQLException {
    assertThat(
            answer(
                "SELECT id FROM (SELECT *, ROW(1, d) r, ROW(id / id, d) p FROM t LIMIT 99) WHERE "
                    + condition
                    + " ORDER BY id"))
        .isEqualTo(ids);
  }

  @Test
  void usingFindsAColumnBeforeACommaIfItsOwnSideLacksIt() throws SQLException {
    String rest = " b JOIN t c USING (x)";
    assertThat(answer("SELECT COUNT(*) FROM t a, (SELECT id FROM t LIMIT 2)" + rest))
        .isEqualTo("20");
    assertThat(answer("SELECT COUNT(*) FROM t a, (SELECT x FROM t LIMIT 3)" + rest))
        .isEqualTo("30");
  }

  @Test
  void aMapThatIsSpelledOutIsCastPartByPart() throws SQLException {
    assertThat(
            answer(
                "SELECT CAST(MAP['a', NULLIF(x, 7)] AS MAP<VARCHAR, DOUBLE>)['a'] = 6e0 FROM t WHERE id > 8 ORDER BY id"))
        .isEqualTo("true null");
  }

  @Test
  void aMultisetRefusesToCompareRows() {
    assertThat(
            Sql.failure(connection, "SELECT MULTISET[ROW(id), ROW(id)] IS A SET FROM t")
                .getMessage())
        .contains("IS A SET cannot compare rows");
  }

  @Test
  void aSampleIsDrawnOnceForAllItsUses() throws SQLException {
    String sample = "(SELECT a.id * 10 + b.id k FROM t a, t b) TABLESAMPLE BERNOULLI(50)";
    assertThat(
            answer(
                "WITH s AS (SELECT k FROM " + sample + ") SELECT * FROM s EXCEPT SELECT * FROM s"))
        .isEmpty();
    assertThat(
            answer(
                "SELECT DISTINCT COUNT(*) FROM (SELECT k FROM "
                    + sample
                    + " GROUP BY GROUPING SETS ((k), (k))) GROUP BY k"))
        .isEqualTo("2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"MAP['a', %s]", "ARRAY[ROW(1, %s)]"})
  void aSetOperationRefusesPartsThatItCannotConvert(String value) {
    String side = "SELECT " + value + " FROM t";
    assertThat(
            Sql.failure(connection, side.formatted("id") + " UNION " + side.formatted("id * 1e0"))
                .getMessage())
        .contains("Cast its parts");
  }

  @Test
  void aRowIsCastFieldByField() throws SQLException {
    assertThat(
            answer(
                """
                SELECT z.r IS NULL, z.r.a, z.r.b = TIMESTAMP '2024-01-09 00:00:00'
                FROM (SELECT id, CAST(r AS ROW(a VARCHAR, b TIMESTAMP)) r
                      FROM (SELECT id, CASE WHEN id > 8 THEN ROW(id, d) END r FROM t LIMIT 10)
                      WHERE id > 7 LIMIT 10) z
                ORDER BY id"""))
        .isEqualTo("true|null|null false|9|true false|10|null");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "(SELECT x FROM t GROUP BY x HAVING MIN(id) > 3) WHERE LN(x) >= 0",
        "(SELECT x, MIN(id) OVER (PARTITION BY x) n FROM t) WHERE n > 3 AND LOG10(x) >= 0",
        "t, UNNEST(ARRAY[x]) z(e) WHERE e > 0 AND FACTORIAL(x) > 0",
        "t, UNNEST(ARRAY[x]) z(e) WHERE e > 0 AND SUBSTRING('abc', 1, x) <> ''",
        "t JOIN t u ON t.x = u.id LEFT JOIN t v ON LN(t.x) = v.id"
      })
  void aFunctionThatMayFailStaysBehindItsGuard(String from) throws SQLException {
    assertThat(answer("SELECT COUNT(*) FROM " + from)).isEqualTo("7");
  }

  @Test
  void aFilterDoesNotSplitAPartitionOfEqualIntervals() throws SQLException {
    assertThat(
            answer(
                """
                SELECT n FROM (
                  SELECT i, COUNT(*) OVER (PARTITION BY i) n FROM (
                    SELECT CASE id WHEN 1 THEN INTERVAL '1 month' ELSE INTERVAL '30 days' END i
                    FROM t LIMIT 10))
                WHERE EXTRACT(MONTH FROM i) = 1"""))
        .isEqualTo("10");
  }
}
