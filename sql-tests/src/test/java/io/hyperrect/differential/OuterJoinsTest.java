package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Outer, semi and anti joins on ranges and on an OR of equalities, and the set operations. */
class OuterJoinsTest {
  private static final int QUERIES = Integer.getInteger("outer.queries", 150);
  private static final List<String> CONDITIONS =
      List.of(
          "a.k = b.k",
          "a.k = b.k AND a.t < b.t",
          "b.t BETWEEN a.t AND a.t + 3",
          "a.t BETWEEN b.t AND b.u",
          "b.t > a.u + 250",
          "a.g = b.g AND b.t >= a.t AND b.t < a.u",
          "a.g = b.g AND b.f > a.f + 60",
          "a.p < b.p - 120 AND a.g <> b.g",
          "b.d > a.d AND b.d <= a.d + INTERVAL '2' DAY",
          "a.k = b.k OR a.t = b.u",
          "a.k = b.t OR a.t = b.k OR (a.u = b.u AND a.g < b.g)",
          "(a.k = b.k OR a.f = b.f) AND a.g <> b.g",
          "a.k IS NOT DISTINCT FROM b.k",
          "a.k = b.k AND a.g = 1 AND b.g = 2",
          "a.s = b.s OR a.k = b.k + 1",
          "a.g > 7");

  @TempDir private static Path folder;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    for (Map.Entry<String, Integer> table :
        Map.of("x", 300, "y", 400, "z", 20, "big", 200_000).entrySet()) {
      Sql.execute(
          duckDb,
          """
          CREATE TABLE %1$s AS SELECT nullif(hash(i, %2$d) %% %2$d, 5)::INT k, (hash(i, 1) %% 4)::INT g, nullif(t, 9) t, t + (i %% 5)::INT u,
            nullif(t / 4, 2)::DOUBLE f, (t / 2)::DECIMAL(9, 1) p, DATE '2020-01-01' + t d, 's' || i %% 150 s
          FROM (SELECT i, (hash(i, %2$d, 2) %% %2$d)::INT t FROM range(%2$d) r(i)); COPY %1$s TO '%3$s'"""
              .formatted(
                  table.getKey(), table.getValue(), folder.resolve(table.getKey() + ".parquet")));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  @Test
  void seededQueriesGiveDuckDbsAnswersOnColumns() throws SQLException {
    try (Connection ours = Sql.connect("joins=always;data=" + folder)) {
      for (int seed = 0; seed < QUERIES; seed++) {
        Random random = new Random(seed * 7919L);
        String sql = seed % 4 == 0 ? setOperation(random, 2) : join(random);
        Sql.execute(ours, "SET machines = '" + pick(random, "1", "3,2,1") + "'");
        Sql.execute(
            ours,
            "SET disable = '"
                + pick(random, "", "", "", "in-memory", "range-seeks,disjunctive-joins")
                + "'");
        try {
          Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
          assertThat(Sql.explain(ours, sql))
              .doesNotContain("EnumerableToColumnar")
              .startsWith("ColumnarToEnumerable");
        } catch (AssertionError | SQLException e) {
          throw new AssertionError("seed " + seed + ": " + sql, e);
        }
      }
    }
  }

  /** Testing every pair would be 40 billion comparisons. The time-out only ends such a run. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      SELECT COUNT(*), COUNT(b.u) FROM big a LEFT JOIN big b ON b.t BETWEEN a.u + 1 AND a.u + 1 | SELECT COUNT(*), COUNT(b.u) FROM big a LEFT JOIN big b ON b.t = a.u + 1
      SELECT COUNT(*), COUNT(a.u), COUNT(b.u) FROM big a FULL JOIN big b ON b.t > a.u AND b.t < a.u + 2 | SELECT COUNT(*), COUNT(a.u), COUNT(b.u) FROM big a FULL JOIN big b ON b.t = a.u + 1
      SELECT COUNT(*) FROM big a WHERE EXISTS (SELECT 1 FROM big b WHERE b.t > a.u + 100000) | SELECT COUNT(*) FROM big WHERE u + 100000 < (SELECT MAX(t) FROM big)
      SELECT COUNT(*) FROM big a WHERE NOT EXISTS (SELECT 1 FROM big b WHERE b.k = a.t OR b.u = a.k) | SELECT COUNT(*) FROM big a WHERE NOT EXISTS (SELECT 1 FROM big b WHERE b.k = a.t) AND NOT EXISTS (SELECT 1 FROM big b WHERE b.u = a.k)
      SELECT COUNT(*) FROM big a, big b WHERE b.k = a.t OR b.u = a.k | SELECT (SELECT COUNT(*) FROM big a, big b WHERE b.k = a.t) + (SELECT COUNT(*) FROM big a, big b WHERE b.u = a.k AND (b.k = a.t) IS NOT TRUE)
      """)
  void largeTablesAreSought(String sql, String forDuckDb) throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder)) {
      Answers.assertSameInOrder(
          Answers.of(ours.createStatement(), sql, 60), Answers.of(duckDb, forDuckDb));
    }
  }

  @Test
  void bothHalvesOfAFullJoinSeeTheSameRandomRows() throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder)) {
      assertThat(
              Sql.rows(
                  ours,
                  "SELECT COUNT(b.u) FROM (SELECT DISTINCT g FROM x WHERE g < 2) a FULL JOIN (SELECT u, RAND_INTEGER(4) g FROM y) b ON a.g = b.g"))
          .containsExactly("400");
    }
  }

  private static String join(Random random) {
    String on = CONDITIONS.get(random.nextInt(CONDITIONS.size()));
    String left = pick(random, "x", "x", "z", "(SELECT * FROM x WHERE g > 9)") + " a";
    String right = pick(random, "y", "y", "z", "(SELECT * FROM y WHERE g < 2)") + " b";
    String kind = pick(random, "FULL", "FULL", "LEFT", "RIGHT", "INNER", "EXISTS", "NOT EXISTS");
    if (kind.endsWith("EXISTS")) {
      return "SELECT a.k, a.t FROM %s WHERE %s (SELECT 1 FROM %s WHERE %s)"
          .formatted(left, kind, right, on);
    }
    String from =
        "%s %s JOIN %s ON %s".formatted(left, kind, right, on)
            + pick(random, "", "", " FULL JOIN z c ON c.k = b.k", " WHERE a.g IS NULL OR b.g > 1");
    return pick(
            random,
            "SELECT a.k, a.s, b.t, b.p FROM %s",
            "SELECT b.g, COUNT(*), SUM(a.u) FROM %s GROUP BY b.g")
        .formatted(from);
  }

  private static String setOperation(Random random, int depth) {
    if (depth == 0) {
      return "SELECT %s, %s FROM %s"
          .formatted(
              pick(random, "g", "k % 5", "p % 3", "nullif(g, 1)"),
              pick(random, "substr(s, 1, 2)", "nullif(substr(s, 1, 2), 's1')"),
              pick(random, "x", "y", "z"));
    }
    return "(%s) %s %s (%s)"
        .formatted(
            setOperation(random, random.nextInt(depth)),
            pick(random, "INTERSECT", "EXCEPT", "INTERSECT", "EXCEPT", "UNION"),
            pick(random, "", "ALL"),
            setOperation(random, random.nextInt(depth)));
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
