package io.hyperrect.analytic;

import static io.hyperrect.analytic.Readings.any;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.adapter.java.ReflectiveSchema;
import org.apache.calcite.jdbc.CalciteConnection;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Aggregates and grouping sets, beside DuckDB. */
class AggregatesTest {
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
  void seededCallsAndGroupsGiveDuckDbsAnswers() throws SQLException {
    readings.assertAgree(
        50,
        random -> {
          RandomCalls calls = new RandomCalls(random);
          String keys =
              any(
                  random,
                  "",
                  "",
                  "k",
                  "g",
                  "s, b",
                  "ROLLUP(k, s)",
                  "CUBE(k, s)",
                  "GROUPING SETS ((k), (k, s), (k), (), ())",
                  "k, ROLLUP(k, s)");
          String shown =
              keys.contains("(") ? "k, s, GROUPING(s, k), " : keys.isEmpty() ? "" : keys + ", ";
          String from =
              any(
                  random,
                  "few",
                  "many",
                  "many",
                  "few WHERE id < 0",
                  "many JOIN (SELECT k AS other FROM few) f ON other = k");
          return "SELECT %s%s FROM %s%s"
              .formatted(
                  shown,
                  Stream.generate(() -> calls.aggregate(""))
                      .limit(1 + random.nextInt(3))
                      .collect(Collectors.joining(", ")),
                  from,
                  keys.isEmpty() ? "" : " GROUP BY " + keys);
        });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT k, CORR(x, i), REGR_SLOPE(x, i), REGR_INTERCEPT(x, i), REGR_R2(x, i), REGR_SYY(x, i), REGR_COUNT(x, i) FROM many GROUP BY k",
        "SELECT k, PERCENTILE_CONT(0.3) WITHIN GROUP (ORDER BY x DESC), PERCENTILE_DISC(0.5) WITHIN GROUP (ORDER BY s) FILTER (WHERE b), COUNT_IF(b), SUM(i ORDER BY s) FROM many GROUP BY k",
        "SELECT LISTAGG(s ORDER BY id), GROUP_CONCAT(s ORDER BY id DESC), STRING_AGG(i, '-' ORDER BY id), LIST(s ORDER BY id), MAX_BY(s, id), BOOL_OR(NULL) FROM few",
        "SELECT COUNT(*), COUNT(v) FROM (SELECT STDDEV_POP(i) AS v, MEDIAN(i) FROM many GROUP BY x * 0) q",
        "SELECT k, b, COUNT(*) FROM few GROUP BY CUBE(k, b, k)",
        "SELECT k, s, COUNT(DISTINCT i), SUM(DISTINCT i), COUNT(*), MIN(id) FROM few GROUP BY CUBE(k, s)",
        "SELECT k, COUNT(DISTINCT k), GROUPING(k), SUM(i) FROM few GROUP BY ROLLUP(k)",
        "SELECT k, b, s, COUNT(DISTINCT i), GROUPING(k, b, s) FROM few GROUP BY s, ROLLUP(k, (b, k), k) HAVING k IS NULL OR COUNT(*) > 1",
        "SELECT k + 1, GROUPING(k + 1), MAX(1) FROM few WHERE FALSE GROUP BY ROLLUP(k + 1)",
        "SELECT k, ARRAY_AGG(ROW(id, 1) ORDER BY id)[1] IS NULL, COUNT(DISTINCT ROW(k, 1)) FROM few GROUP BY ROLLUP(k)",
        "SELECT k, FIRST(s ORDER BY i, id), LAST(rare ORDER BY x DESC, id), ANY_VALUE(rare ORDER BY id) FROM few GROUP BY ROLLUP(k)",
        "SELECT k, PERCENTILE_CONT(ARRAY[0.25, 0.5]) WITHIN GROUP (ORDER BY x), QUANTILE_DISC(i, ARRAY[1, 0]), MAX(ARRAY[i, g]), ARG_MIN(id, ARRAY[g, id]) FROM few GROUP BY k",
        "SELECT k AS c, s AS v, COUNT(*) FROM few GROUP BY GROUPING SETS (CUBE(c), ()), v",
        "SELECT GROUPING(k), COUNT(*) FROM few GROUP BY k",
        "SELECT MAX(g) FROM (SELECT GROUPING(k) g, COUNT(*) FROM (SELECT DISTINCT k FROM few) GROUP BY GROUPING SETS (k, k))",
        "SELECT GROUPING(k), k FROM (SELECT DISTINCT k FROM few) GROUP BY GROUPING SETS (k, (), ())"
      })
  void examplesGiveDuckDbsAnswers(String sql) throws SQLException {
    readings.assertAgree(sql);
  }

  @Test
  void aModesTiesGoToTheFirstValueInItsOrder() throws SQLException {
    assertThat(
            Sql.rows(
                readings.connection(),
                "SELECT MODE(v), MODE() WITHIN GROUP (ORDER BY v), MODE() WITHIN GROUP (ORDER BY v DESC), CARDINALITY(ARRAY_AGG(v IGNORE NULLS)) FROM (VALUES ('c'), ('b'), (NULL), (NULL), (NULL), ('c'), ('a'), ('b')) t(v)"))
        .containsExactly("b|b|c|5");
  }

  @Test
  void integersBeyondADoublesDigitsKeepTheirSpread() throws SQLException {
    assertThat(
            Sql.rows(
                readings.connection(),
                "SELECT STDDEV(v), COVAR_SAMP(v, -v) FROM (VALUES (0), (2), (4)) t(d), (VALUES (1700000000000000001), (9223372036854775803)) b(base), LATERAL (SELECT base + d AS v) GROUP BY base"))
        .containsExactly("2.0|-4.0", "2.0|-4.0");
  }

  /** Each of the 40 values comes 1,500^3 times, far too often to list. */
  @Test
  void aJoinThatMultipliesCountsItsValuesForAQuantile() throws SQLException {
    assertThat(
            Sql.rows(
                readings.connection(),
                "SELECT MEDIAN(f.id), PERCENTILE_DISC(0.25) WITHIN GROUP (ORDER BY f.id), COUNT(*) FROM few f, many a, many b, many c"))
        .containsExactly("19.5|9|135000000000");
  }

  @Test
  void ourFunctionsRunBesideThoseThatOnlyCalciteHas() throws SQLException {
    assertThat(
            readings.difference(
                "SELECT k, CARDINALITY(COLLECT(id)), MEDIAN(x), SUM(i), STDDEV(x) FROM many GROUP BY ROLLUP(k)",
                "SELECT k, COUNT(*), MEDIAN(x), SUM(i), STDDEV(x) FROM many GROUP BY ROLLUP(k)",
                0))
        .isEmpty();
    assertThat(
            readings.difference(
                "SELECT id, CARDINALITY(COLLECT(id) OVER (PARTITION BY k)), NTILE(3) OVER (ORDER BY id) FROM few",
                "SELECT id, COUNT(*) OVER (PARTITION BY k), NTILE(3) OVER (ORDER BY id) FROM few",
                0))
        .isEmpty();
  }

  /** A host's table, whose dates are not held as SQL's are. */
  public static final class Visits {
    public final Visit[] visits = {
      new Visit(1, "2024-03-05"), new Visit(1, "2024-03-01"), new Visit(2, "2024-03-05")
    };
  }

  /** One of its rows. */
  public static final class Visit {
    public final int guest;
    public final java.sql.Date arrival;

    Visit(int guest, String arrival) {
      this.guest = guest;
      this.arrival = java.sql.Date.valueOf(arrival);
    }
  }

  @Test
  void aHostsDatesAreSortedAndGrouped() throws SQLException {
    try (Connection connection = Sql.connect("")) {
      connection
          .unwrap(CalciteConnection.class)
          .getRootSchema()
          .add("host", new ReflectiveSchema(new Visits()));
      assertThat(
              Sql.rows(
                  connection,
                  "SELECT arrival, STDDEV_POP(guest), MODE(arrival) FROM host.visits GROUP BY arrival ORDER BY 2"))
          .containsExactly("2024-03-01|0.0|2024-03-01", "2024-03-05|0.5|2024-03-05");
      assertThat(
              Sql.rows(
                  connection,
                  "SELECT arrival, LAG(arrival) OVER (ORDER BY arrival, guest) FROM host.visits ORDER BY guest, arrival"))
          .containsExactly("2024-03-01|null", "2024-03-05|2024-03-01", "2024-03-05|2024-03-05");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    PERCENTILE_CONT(1.5) WITHIN GROUP (ORDER BY i) | between 0 and 1
    QUANTILE_DISC(i, id / 100e0)                   | the same for all rows
    PERCENTILE_CONT(0.5)                           | WITHIN GROUP
    STRING_AGG(DISTINCT s ORDER BY id)             | only by its arguments
    QUANTILE_DISC(i, ARRAY[id / 100e0])           | the same for all rows
    MEDIAN(b)                                      | MEDIAN
    """)
  void aBadCallIsRefusedByName(String call, String message) {
    SQLException failure = Sql.failure(readings.connection(), "SELECT " + call + " FROM few");
    assertThat(failure.getMessage()).contains(message).doesNotContain("Internal");
  }

  @Test
  void intervalsHavePercentiles() throws SQLException {
    assertThat(
            Sql.rows(
                readings.connection(),
                "SELECT MEDIAN(v), PERCENTILE_CONT(0.25) WITHIN GROUP (ORDER BY v) FROM (VALUES (INTERVAL '1 day'), (INTERVAL '3 days 4 hours')) t(v)"))
        .containsExactly("2 days 02:00:00|1 day 13:00:00");
  }
}
