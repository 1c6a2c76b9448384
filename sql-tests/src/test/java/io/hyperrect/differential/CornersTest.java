package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kinds of query that the random ones do not reach, against DuckDB. */
class CornersTest {
  private static final int SECONDS = 60;
  private static final List<String> COMPOSITES =
      List.of("ARRAY[a.k, b.k]", "ROW(a.k, 1)", "ARRAY[ROW(a.k, 1)]");

  @TempDir private static Path folder;
  private static Connection ours;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws IOException, SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    create("a", "id,k,d,g\n1,1,2,12\n2,1,0,9000000000\n3,2,3,7\n4,,,\n5,3,1,3\n6,4,-1,1\n");
    create("b", "id,k,v\n1,1,12\n2,1,5\n3,2,7\n4,,\n5,5,0\n7,3,1\n");
    create("c", "i,j\n1,2\n2,1\n3,7\n1,12\n5,5\n7,3\n");
    create("flags", "owner,flag\n1,true\n2,false\n4,\n");
    create(
        "big",
        IntStream.range(0, 100_000)
            .mapToObj(i -> i + "," + i % 100 + "," + (i == 7 ? "" : "1.5"))
            .collect(Collectors.joining("\n", "i,m,w\n", "\n")));
    ours = Sql.connect("data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    ours.close();
    duckDb.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT DISTINCT x.i FROM c x WHERE NOT EXISTS (SELECT 1 FROM c y WHERE y.i = 1 AND NOT"
            + " EXISTS (SELECT 1 FROM c z WHERE z.j = y.j AND z.i = x.i))",
        "SELECT id FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.k = a.k AND NOT EXISTS (SELECT 1"
            + " FROM c WHERE c.j = b.v AND c.i = a.id))",
        "SELECT id FROM b x WHERE k NOT IN (SELECT i FROM c WHERE i = x.id AND x.k NOT IN (SELECT"
            + " id FROM b WHERE v < x.v))",
        "SELECT i FROM c x WHERE EXISTS (SELECT 1 FROM c WHERE j = x.i AND x.i > (SELECT COUNT(*)"
            + " FROM c WHERE i < x.i))",
        "SELECT id, (SELECT COUNT(*) FROM b WHERE b.k = a.k AND NOT EXISTS (SELECT 1 FROM c WHERE"
            + " c.j = b.v AND c.i = a.id)) FROM a",
        "SELECT id, (SELECT MAX(v + (SELECT COUNT(*) FROM c WHERE c.i = a.id)) FROM b WHERE b.k ="
            + " a.k) FROM a",
        "SELECT a.id, t.r FROM a, LATERAL (SELECT (SELECT COUNT(*) FROM c WHERE c.i = a.id) r FROM"
            + " b WHERE b.k = a.k) t",
        "SELECT id, (SELECT SUM(r) FROM (SELECT ROW_NUMBER() OVER (ORDER BY id) r FROM b WHERE b.k"
            + " = a.k) t) FROM a",
        "SELECT t.id, (SELECT MAX(j) FROM c WHERE c.i = t.k) FROM (SELECT k, id FROM a) t",
        "SELECT * FROM (SELECT n IN (SELECT j FROM c WHERE i = y) FROM (SELECT COUNT(*), 0, k FROM a GROUP BY k) t(n, x, y)) u(found)",
        "WITH t AS (SELECT j, i FROM c) SELECT t.i, (SELECT MAX(j) FROM c WHERE c.i = t.j) FROM t"
      })
  void correlatedSubQueriesReadTheRightRow(String sql) throws SQLException {
    assertAgrees(sql, "always", "never");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(DISTINCT 1.0 / w) FROM big",
        "SELECT COUNT((x, y)), COUNT(DISTINCT (x, y)) FROM (VALUES (1, NULL), (1, 2), (NULL, NULL), (1, NULL)) t(x, y)",
        "SELECT COUNT(*) FROM (SELECT i, 1.0 / w AS q FROM big) x JOIN (VALUES (2.0 / 3)) y(q) ON"
            + " x.q = y.q",
        "SELECT a.id FROM a JOIN a x ON a.id = x.id AND x.id IN (SELECT j FROM c WHERE j <> 2) JOIN"
            + " b ON CAST(a.g AS INT) = b.v"
      })
  void expressionsMeanTheSameInEveryBatch(String sql) throws SQLException {
    assertAgrees(sql, "always");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT MAX(r) < 0.5 FROM (SELECT RANDOM() r FROM big JOIN c ON m = c.i) t WHERE r < 0.5",
        "SELECT MIN(n) FROM (SELECT m, COUNT(*) n FROM big GROUP BY m HAVING RANDOM() < 0.5) t",
        "SELECT COUNT(*) FROM big x, big y WHERE x.i = y.i AND RANDOM() < 2"
      })
  void onlyVolatileConditionsStayWhereTheyAre(String sql) throws SQLException {
    assertAgrees(sql, "always");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT a.k, COUNT(*), SUM(v), AVG(v), GROUPING(a.k, d) FROM a, b WHERE a.k = b.k AND d + v"
            + " > 99 GROUP BY CUBE (a.k, d)",
        "SELECT k FROM a WHERE id + k > 99 GROUP BY ROLLUP (k)",
        "SELECT COUNT(*) FROM (SELECT k, COUNT(*) FROM a GROUP BY ROLLUP (k) HAVING UPPER('a') ="
            + " 'b') t",
        "SELECT k, COUNT(DISTINCT d), MIN(g) FROM a WHERE 1 = 0 GROUP BY ROLLUP (k)",
        "SELECT k, COUNT(*) FROM a WHERE id + k > 99 GROUP BY GROUPING SETS ((), (k), ())",
        "SELECT a.k, COUNT(*), SUM(v), AVG(v) FROM a FULL JOIN b ON a.k = b.k GROUP BY ROLLUP"
            + " (a.k)",
        "SELECT SUM(n), SUM(s) FROM (SELECT a.k, COUNT(*) n, SUM(v) s FROM a FULL JOIN b ON a.k ="
            + " b.k GROUP BY a.k) t"
      })
  void totalsAreRightOfNoRowsAndOfOtherTotals(String sql) throws SQLException {
    assertAgrees(sql, "always", "never");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT n + 1 FROM r WHERE n < 5",
        "SELECT DISTINCT n + 1 FROM r WHERE n < 5",
        "SELECT j FROM r JOIN c ON i = n",
        "SELECT DISTINCT j FROM r JOIN c ON i = n",
        "SELECT j FROM r LEFT JOIN c ON i = n",
        "SELECT j FROM r JOIN c ON i = n WHERE j NOT IN (SELECT k FROM b WHERE k > 4)",
        "SELECT (SELECT MAX(j) FROM c WHERE i = n) FROM r",
        "SELECT j % 2 + 10 * CAST(COUNT(*) OVER () AS INT) FROM r JOIN c ON i <= n % 10 WHERE n <"
            + " 40",
        "(SELECT n + 1 FROM r WHERE n < 9 EXCEPT SELECT 6)"
      })
  void theStepOfARecursionRunsEachTime(String step) throws SQLException {
    assertAgrees(
        "WITH RECURSIVE r(n) AS (SELECT 1 UNION " + step + ") SELECT * FROM r", "always", "never");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT m, COUNT(*) FROM big WHERE CAST(i AS DOUBLE) / (m + 1) > 0 AND LN(i) > 11.5 GROUP"
            + " BY m",
        "SELECT COUNT(*) FROM big x, big y WHERE x.i < 20 AND y.i < 30 AND y.i > x.i AND"
            + " ABS(LN(y.i) - x.i) < 3",
        "SELECT COUNT(*) FROM (SELECT i t FROM big WHERE i < 19 UNION ALL SELECT 2147483647) p,"
            + " (SELECT i lo, i + 100 hi FROM big WHERE i < 10) q WHERE t < hi AND t + 10 > lo"
      })
  void aConditionGuardsThoseAfterIt(String sql) throws SQLException {
    Sql.execute(ours, "SET joins = never");
    List<String> expected = Sql.rows(ours, sql);
    Sql.execute(ours, "SET joins = always");
    assertThat(Sql.rows(ours, sql)).isNotEmpty().containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void aRecursionCanBeReadTwiceAndNeedNotEnd() throws SQLException {
    String with = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 4) ";
    assertAgrees(with + "SELECT (SELECT MAX(n) FROM r), (SELECT MIN(n) FROM r)", "always", "never");
    assertAgrees(with + "SELECT n, (SELECT COUNT(*) FROM r y WHERE y.n < x.n) FROM r x", "always");
    assertThat(Sql.rows(ours, with.replace("n < 4", "n > 0") + "SELECT n FROM r LIMIT 3"))
        .containsExactly("1", "2", "3");
  }

  @Test
  void aRecursionMayGoThroughASubQueryAlone() throws SQLException {
    String sql =
        "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT j FROM c WHERE i IN (SELECT n FROM r))"
            + " SELECT * FROM r";
    assertAgrees(sql, "always", "never");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT g, v FROM a JOIN b USING (id) WHERE id > 2 AND a.k > 0",
        "SELECT * FROM a NATURAL JOIN b WHERE id + k > 2",
        "SELECT id, v FROM a LEFT JOIN b USING (id) WHERE id > 4",
        "SELECT id + 1, g FROM a RIGHT JOIN b USING (id) WHERE id > 4",
        "SELECT id AS n, g FROM a FULL JOIN b USING (id) WHERE id > 4 ORDER BY id",
        "SELECT id FROM a JOIN b USING (id) JOIN b x USING (id) WHERE id IN (SELECT id FROM b WHERE"
            + " v > 5)",
        "SELECT id FROM a JOIN a x USING (id) RIGHT JOIN b USING (id)",
        "SELECT id, COUNT(*) FROM a FULL JOIN a x USING (id) FULL JOIN b USING (id) GROUP BY id"
            + " HAVING id > 1 ORDER BY id",
        "SELECT k, SUM(k), COUNT(*) FROM a JOIN b USING (k) GROUP BY ROLLUP (k) ORDER BY k",
        "SELECT DISTINCT * FROM a JOIN b USING (id) ORDER BY id",
        "SELECT k FROM a FULL JOIN b USING (k) GROUP BY k ORDER BY k",
        "SELECT x.k, (SELECT MAX(k) FROM a JOIN b USING (k) WHERE k < x.k) FROM a x",
        "SELECT DISTINCT k FROM a JOIN b USING (k) ORDER BY k DESC",
        "SELECT -k AS k, RANK() OVER (ORDER BY k) FROM a JOIN b USING (k) ORDER BY k LIMIT 1",
        "SELECT v, COUNT(*) FROM (SELECT g AS v FROM a) x JOIN b USING (v) GROUP BY v ORDER BY v"
      })
  void aMergedColumnNeedsNoTable(String sql) throws SQLException {
    assertAgrees(sql, "always", "never");
  }

  /** The window keeps the query on Calcite's operators. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "COALESCE(k, 156) <= id",
        "NOT (COALESCE(k, 156) > id)",
        "COALESCE(k, d, 9000000000) < id",
        "COALESCE(k, 4.5) <= id",
        "IFNULL(k, 156) <= id",
        "CASE WHEN k IS NOT NULL THEN k ELSE 156 END <> id + 152",
        "NOT COALESCE(k > 1, TRUE)",
        "NOT COALESCE(k > 1, FALSE)",
        "NOT COALESCE(flag, TRUE)",
        "NOT COALESCE(flag, FALSE)"
      })
  void aReplacedNullIsNotReadAsZero(String condition) throws SQLException {
    assertAgrees(
        "SELECT id, COALESCE(k, 7), COUNT(*) OVER () FROM a JOIN flags ON id = owner WHERE "
            + condition,
        "always",
        "never");
  }

  @Test
  void layersThatEachUseAColumnThriceArePlanned() throws SQLException {
    String layer = ", t%1$d AS (SELECT CASE WHEN x > %1$d THEN x - 1 ELSE x + 2 END x FROM t%2$d)";
    assertAgrees(
        IntStream.rangeClosed(1, 18)
            .mapToObj(i -> layer.formatted(i, i - 1))
            .collect(
                Collectors.joining(
                    "",
                    "WITH t0 AS (SELECT v x FROM a JOIN b ON a.k = b.k)",
                    " SELECT * FROM t18")),
        "always");
  }

  @Test
  void aFullJoinKeepsEqualUnmatchedRows() throws SQLException {
    assertAgrees("SELECT a.id, b.k FROM a FULL JOIN b ON a.id < b.k - 2", "always", "never");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(*) FROM # GROUP BY r",
        "SELECT COUNT(*), RANK() OVER (ORDER BY COUNT(*)) FROM # GROUP BY r",
        "SELECT COUNT(*) FROM # GROUP BY r, k",
        "SELECT COUNT(*) FROM # GROUP BY r, id, k, d, g, k + 1, id + 1",
        "SELECT k, SUM(DISTINCT v), COUNT(DISTINCT d), COUNT(*) FROM # GROUP BY r, k, g"
      })
  void aGroupsKeyMayHoldArraysAndRows(String sql) throws SQLException {
    for (String value : COMPOSITES) {
      assertAgrees(sql.replace("#", withColumn(value)), "always", "never");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(DISTINCT r) FROM #",
        "SELECT COUNT(*) FROM (SELECT DISTINCT r, k FROM #) u",
        "SELECT COUNT(*) FROM (SELECT r FROM # UNION SELECT r FROM #) u"
      })
  void arraysAndRowsAreDistinctByTheirValues(String sql) throws SQLException {
    for (String value : COMPOSITES) {
      assertAgrees(sql.replace("#", withColumn(value)), "always", "auto");
    }
  }

  private static String withColumn(String value) {
    return "(SELECT a.*, b.v, " + value + " r FROM a JOIN b ON a.k IS NOT DISTINCT FROM b.k) t";
  }

  @Test
  void aGroupsKeyMayTestAListOfDates() throws SQLException {
    assertAgrees(
        "SELECT DATE '2020-01-01' + k * INTERVAL '1' DAY IN (DATE '2020-01-02', DATE '2020-01-04'),"
            + " COUNT(*) FROM a GROUP BY 1",
        "always",
        "never");
  }

  @Test
  void aLimitOfNullIsRefusedByName() throws SQLException {
    Sql.execute(ours, "SET joins = always");
    try (PreparedStatement statement = ours.prepareStatement("SELECT id FROM a LIMIT ?")) {
      statement.setNull(1, Types.INTEGER);
      assertThatThrownBy(() -> Sql.rows(statement.executeQuery()))
          .hasMessageContaining("LIMIT and OFFSET take a number of rows");
    }
  }

  private static void assertAgrees(String sql, String... modes) throws SQLException {
    List<List<Object>> expected = Answers.sorted(Answers.of(duckDb, sql));
    assertThat(expected).isNotEmpty();
    for (String mode : modes) {
      Sql.execute(ours, "SET joins = " + mode);
      List<List<Object>> actual = Answers.sorted(Answers.of(ours.createStatement(), sql, SECONDS));
      assertThat(Answers.mismatch(actual, expected))
          .withFailMessage(
              "With joins=%s: %s%nexpected %s%nbut was  %s", mode, sql, expected, actual)
          .isNegative();
    }
  }

  private static void create(String table, String text) throws IOException, SQLException {
    Path file = Files.writeString(folder.resolve(table + ".csv"), text);
    Sql.execute(duckDb, "CREATE TABLE %s AS FROM '%s'".formatted(table, file));
  }
}
