package io.hyperrect.analytic;

import static io.hyperrect.analytic.Readings.any;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Window functions, beside DuckDB. */
class WindowsTest {
  @TempDir private static Path folder;
  private static Readings readings;

  @BeforeAll
  static void open() throws SQLException {
    readings = new Readings(folder);
  }

  @AfterAll
  static void close() throws SQLException {
    readings.close();
  }

  @Test
  void seededFunctionsAndFramesGiveDuckDbsAnswers() throws SQLException {
    readings.assertAgree(
        80,
        random -> {
          RandomCalls calls = new RandomCalls(random);
          String functions =
              calls.windowFunction()
                  + (random.nextInt(3) == 0 ? ", " + calls.windowFunction() : "");
          // A list for each of many rows is large.
          String table = functions.contains("_AGG") || random.nextBoolean() ? "few" : "many";
          String source =
              any(random, "%s", "%s", "(SELECT * FROM %s ORDER BY id DESC) q").formatted(table);
          return "SELECT id, %s FROM %s".formatted(functions, source);
        });
  }

  @Test
  void seededFiltersOnRanksGiveDuckDbsAnswers() throws SQLException {
    readings.assertAgree(
        20,
        random -> {
          RandomCalls calls = new RandomCalls(random);
          String rank = any(random, "ROW_NUMBER", "RANK", "DENSE_RANK");
          String window =
              calls.partition() + calls.order() + (rank.equals("ROW_NUMBER") ? ", id" : "");
          return "SELECT id, r FROM (SELECT id, k, %s() OVER (%s) AS r FROM many) q WHERE %s"
              .formatted(
                  rank,
                  window,
                  any(
                      random,
                      "r = 1",
                      "r <= 7",
                      "3 > r",
                      "r IN (2, 5)",
                      "r < 4 AND k = 1",
                      "r = 2 OR id = 3"));
        });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT id, SUM(i) OVER w, RANK() OVER (w ROWS 1 PRECEDING), COUNT(*) OVER (w GROUPS 1 PRECEDING), RANK() OVER () FROM few WINDOW w AS (PARTITION BY k ORDER BY p)",
        "SELECT k, SUM(SUM(i)) OVER (ORDER BY k), LAG(MAX(s) IGNORE NULLS) OVER (ORDER BY k), COUNT(*) FILTER (WHERE MIN(i) < 0) OVER () FROM few GROUP BY k",
        "SELECT SUM(COUNT(*)) OVER () FROM few",
        "SELECT id, COUNT(*) OVER (ORDER BY CAST(t AS TIME) RANGE BETWEEN INTERVAL '3' HOUR PRECEDING AND INTERVAL '3' HOUR FOLLOWING), COUNT(*) OVER (ORDER BY t - TIMESTAMP '2024-01-01' RANGE INTERVAL '1 day' PRECEDING) FROM few",
        "SELECT id, LAST(rare IGNORE NULLS) OVER (ORDER BY id), FIRST(s ORDER BY x, id) OVER (ORDER BY id ROWS 5 PRECEDING) FROM few",
        "SELECT LAG(NULL) OVER (), LAG(i, NULL) OVER (), NTILE(NULL) OVER (), SUM(NULL) OVER (), COUNT(NULL) OVER (PARTITION BY NULL ORDER BY NULL) FROM few",
        "SELECT id, COUNT(*) OVER v FROM few WINDOW w AS (ORDER BY p), v AS (w RANGE 1 PRECEDING EXCLUDE TIES)",
        "SELECT id FROM few QUALIFY ROW_NUMBER() OVER (PARTITION BY k ORDER BY x DESC, id) <= 2 AND SUM(i) OVER (PARTITION BY k) > 0",
        "SELECT id, COUNT(*) OVER (PARTITION BY (k, b)), COUNT(*) OVER (PARTITION BY x * 0), RANK() OVER (ORDER BY x * 0) FROM few",
        "SELECT id, COUNT(*) OVER (ORDER BY big RANGE BETWEEN CURRENT ROW AND 1 FOLLOWING), COUNT(*) OVER (ORDER BY i, s RANGE UNBOUNDED PRECEDING) FROM few",
        "SELECT id, LAG(d, 1, '2020-02-02') OVER (ORDER BY id), LEAD(i, k) OVER (ORDER BY id), NTILE(1 + 2) OVER (ORDER BY id) FROM few",
        "SELECT id, COUNT(*) OVER (), MEDIAN(i) OVER (ORDER BY id) FROM few WHERE id < 0",
        "SELECT a.id, r FROM few a LEFT JOIN (SELECT k, id, RANK() OVER (PARTITION BY k ORDER BY p) AS r FROM many) m ON m.k = a.k AND r = 1 AND m.id < 99",
        "SELECT a.id, r FROM (SELECT k, id, RANK() OVER (PARTITION BY k ORDER BY p) AS r FROM few) a LEFT JOIN few m ON m.id = a.id AND r = 1"
      })
  void examplesGiveDuckDbsAnswers(String sql) throws SQLException {
    readings.assertAgree(sql);
  }

  /** DuckDB breaks a mode's ties by the order of the rows. */
  @Test
  void aModeIsTheLeastOfTheCommonestValuesInItsFrame() throws SQLException {
    assertThat(
            readings.difference(
                "SELECT id, MODE(i) OVER (ORDER BY id ROWS BETWEEN 6 PRECEDING AND 3 FOLLOWING EXCLUDE CURRENT ROW) FROM many",
                "SELECT id, (SELECT i FROM many m WHERE m.id BETWEEN a.id - 6 AND a.id + 3 AND m.id <> a.id AND i IS NOT NULL GROUP BY i ORDER BY COUNT(*) DESC, i LIMIT 1) FROM many a",
                1))
        .isEmpty();
  }

  /** Frames of this width would take 10^10 steps if each were added up by itself. */
  @Test
  void wideFramesOverAPartitionThatIsLargerThanMemory() throws SQLException {
    String sql =
        """
      SELECT SUM(total), SUM(least), SUM(place), MAX(middle) FROM (
        SELECT SUM(n) OVER w AS total, MIN(n) OVER w AS least, RANK() OVER (ORDER BY n DESC) AS place,
          MEDIAN(n) OVER () AS middle
        FROM (SELECT a.id * 100 + b.id AS n FROM many a, many b WHERE b.id < 100) q
        WINDOW w AS (ORDER BY n RANGE BETWEEN 70000 PRECEDING AND 9 FOLLOWING)) r""";
    try (Connection small = Sql.connect("data=" + folder + ";memory=2MB")) {
      long total = 0;
      long least = 0;
      for (long n = 0; n < 150_000; n++) {
        long from = Math.max(0, n - 70_000);
        long to = Math.min(149_999, n + 9);
        total += (from + to) * (to - from + 1) / 2;
        least += from;
      }
      assertThat(Sql.rows(small, sql))
          .containsExactly(total + "|" + least + "|" + 150_000L * 150_001 / 2 + "|74999.5");
    }
  }

  @Test
  void aFilterOnARankDropsRowsBeforeTheSortAndOneSortServesSeveralWindows() throws SQLException {
    assertThat(
            Sql.explain(
                readings.connection(),
                "SELECT id FROM many QUALIFY RANK() OVER (PARTITION BY k ORDER BY x) <= 3"))
        .contains("ColumnarRankFilter");
    assertThat(
            Sql.explain(
                readings.connection(),
                "SELECT SUM(i) OVER (PARTITION BY k), RANK() OVER (PARTITION BY k ORDER BY x), LAG(s) OVER (PARTITION BY k ORDER BY x, id) FROM many"))
        .containsOnlyOnce("ColumnarWindow")
        .doesNotContain("EnumerableWindow");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    SUM(i) OVER (ORDER BY id ROWS i PRECEDING)          | must not be negative or NULL
    SUM(i) OVER (ORDER BY id RANGE BETWEEN -1 PRECEDING AND CURRENT ROW) | must not be negative or NULL
    NTILE(0) OVER ()                                    | positive number of tiles
    NTH_VALUE(i, 0) OVER ()                             | positive place
    RANK() FILTER (WHERE b) OVER ()                     | RANK is no aggregate
    SUM(i) IGNORE NULLS OVER ()                         | SUM takes no IGNORE NULLS
    SUM(i) FILTER (WHERE i) OVER ()                     | must be a condition
    SUM(d) OVER ()                                      | SUM
    QUANTILE_CONT(i, x) OVER (ORDER BY id)              | must be a constant
    """)
  void aBadCallIsRefusedByName(String call, String message) {
    SQLException failure = Sql.failure(readings.connection(), "SELECT " + call + " FROM few");
    assertThat(failure.getMessage()).contains(message).doesNotContain("Internal");
  }
}
