package io.hyperrect.analytic;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Function;

/**
 * Two tables of the same columns, open in DuckDB and in hyperrect under several settings. {@code
 * few} has 40 rows. {@code many} has 1,500, so that a small budget cuts its partitions into blocks.
 */
final class Readings implements AutoCloseable {
  /** None of them may change an answer. */
  private static final List<String> SETTINGS =
      List.of(
          "",
          "memory=256KB",
          "machines=3,2,1;joins=always",
          "disable=in-memory",
          "joins=never;disable=early-grouping");

  private static final String TABLE =
      """
      CREATE TABLE %s AS SELECT CAST(n AS INTEGER) AS id,
        CAST(NULLIF(hash(n, 1) %% 4, 3) AS INTEGER) AS k,
        CAST(hash(n, 2) %% %d AS INTEGER) AS g,
        CAST(NULLIF(hash(n, 3) %% 12, 11) AS INTEGER) - 4 AS i,
        CAST(NULLIF(hash(n, 4) %% 7, 6) AS BIGINT) * 1500000000000000000 - 5 AS big,
        (CAST(NULLIF(hash(n, 5) %% 40, 39) AS DOUBLE) - 9) / 4 AS x,
        CAST(CAST(NULLIF(hash(n, 6) %% 30, 29) AS INTEGER) * 0.25 AS DECIMAL(9, 2)) AS p,
        ['a', 'ab', 'b', 'é', '', NULL][1 + CAST(hash(n, 7) %% 6 AS INTEGER)] AS s,
        DATE '2024-01-20' + CAST(NULLIF(hash(n, 8) %% 50, 49) AS INTEGER) AS d,
        TIMESTAMP '2024-01-30' + INTERVAL 1 HOUR * CAST(NULLIF(hash(n, 9) %% 90, 89) AS INTEGER) AS t,
        NULLIF(hash(n, 10) %% 5, 4) < 3 AS b,
        CASE WHEN hash(n, 11) %% 9 = 0 THEN CAST(n AS INTEGER) END AS rare
      FROM range(%d) r(n)
      """;

  private final Connection duckDb;
  private final List<Connection> ours = new ArrayList<>();

  Readings(Path folder) throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Sql.execute(
        duckDb, "SET default_null_order = 'nulls_last_on_asc_first_on_desc'; SET threads = 1");
    for (Map.Entry<String, Integer> table : Map.of("few", 40, "many", 1500).entrySet()) {
      Sql.execute(duckDb, TABLE.formatted(table.getKey(), table.getValue() / 5, table.getValue()));
      Sql.execute(
          duckDb,
          "COPY %s TO '%s'".formatted(table.getKey(), folder.resolve(table.getKey() + ".parquet")));
    }
    for (String settings : SETTINGS) {
      ours.add(Sql.connect("data=" + folder + ";" + settings));
    }
  }

  /** A connection with the default settings. */
  Connection connection() {
    return ours.get(0);
  }

  /** Compares the rows under every setting. */
  void assertAgree(String sql) throws SQLException {
    for (int setting = 0; setting < SETTINGS.size(); setting++) {
      assertThat(difference(sql, sql, setting)).isEmpty();
    }
  }

  /** Compares seeded queries, each under one setting, and reports all that differ. */
  void assertAgree(int count, Function<Random, String> queries) throws SQLException {
    int first = Integer.getInteger("analytic.first", 0);
    List<String> differences = new ArrayList<>();
    for (int seed = first; seed < first + Integer.getInteger("analytic.queries", count); seed++) {
      String sql = queries.apply(new Random(new SplittableRandom(seed).nextLong()));
      String prefix = "seed " + seed + ": ";
      difference(sql, sql, seed % SETTINGS.size())
          .ifPresent(text -> differences.add(prefix + text));
    }
    assertThat(String.join("\n", differences)).isEmpty();
  }

  /** How our rows for a query differ from DuckDB's for its own spelling, in any order. */
  Optional<String> difference(String sql, String reference, int setting) throws SQLException {
    List<List<Object>> expected = rounded(Answers.of(duckDb, reference));
    String query = "[%s] %s%n  ".formatted(SETTINGS.get(setting), sql);
    try {
      List<List<Object>> actual = rounded(Answers.of(ours.get(setting), sql));
      int row = Answers.mismatch(actual, expected);
      return row < 0
          ? Optional.empty()
          : Optional.of(
              query
                  + "expected %s but was %s"
                      .formatted(
                          Iterables.get(expected, row, null), Iterables.get(actual, row, null)));
    } catch (SQLException e) {
      return Optional.of(
          query
              + e.getMessage()
              + " "
              + Arrays.stream(Throwables.getRootCause(e).getStackTrace()).limit(4).toList());
    }
  }

  /** What is 0 in one order of additions is rounding error in another, and DuckDB's 0/0 is NaN. */
  private static List<List<Object>> rounded(List<List<Object>> rows) {
    rows.forEach(
        row ->
            row.replaceAll(
                cell ->
                    cell instanceof Double value && Math.abs(value) < 1e-9 ? (Object) 0.0 : cell));
    return Answers.sorted(rows);
  }

  @SafeVarargs
  static <T> T any(Random random, T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  @Override
  public void close() throws SQLException {
    duckDb.close();
    for (Connection connection : ours) {
      connection.close();
    }
  }
}
