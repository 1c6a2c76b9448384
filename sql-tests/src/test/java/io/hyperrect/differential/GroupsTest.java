package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Aggregates whose groups outgrow the cache, and those of joins far larger than their input. */
class GroupsTest {
  private static final int QUERIES = Integer.getInteger("groups.queries", 150);

  /** The seconds after which a query is taken to list what could never be listed. */
  private static final int PATIENCE = 120;

  @TempDir private static Path folder;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    String columns =
        """
        SELECT (hash(i, %1$d) %% %2$d)::INT AS a, nullif(hash(i, %1$d, 1) %% 4, 3)::INT AS b,
          'k' || hash(i, %1$d, 2) %% 3 AS label, nullif(hash(i, 3) %% 50, 7)::INT - 20 AS v,
          (hash(i, 4) %% 999 / 100)::DECIMAL(4, 2) AS price,
          (hash(i, 5) >> 1)::BIGINT AS huge FROM range(%3$d) g(i)""";
    Map<String, String> tables =
        Map.of(
            "r", columns.formatted(1, 3, 90),
            "s", columns.formatted(2, 4, 60),
            "t", columns.formatted(3, 5, 40),
            "wide", "SELECT i::INT AS i, (i % 2)::INT AS a FROM range(1100) g(i)");
    for (Map.Entry<String, String> table : tables.entrySet()) {
      Sql.execute(
          duckDb,
          "CREATE TABLE %1$s AS %2$s; COPY %1$s TO '%3$s'"
              .formatted(
                  table.getKey(), table.getValue(), folder.resolve(table.getKey() + ".csv")));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  @Test
  void seededJoinTreesGiveDuckDbsAnswers() throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder)) {
      for (int seed = 0; seed < QUERIES; seed++) {
        Random random = new Random(seed * 7919L);
        String sql = joinTree(random);
        Sql.execute(ours, "SET machines = " + pick(random, "1", "1", "3,1"));
        String disabled = pick(random, "", "", "factorisation", "semi-join-reduction");
        Sql.execute(ours, "SET disable = '" + disabled + "'");
        try {
          Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
        } catch (AssertionError | SQLException e) {
          throw new AssertionError("seed " + seed + ": " + sql, e);
        }
      }
    }
  }

  /** Each parity has 550 rows, so there are 2 * 550^5 results. */
  @Test
  void aHundredTrillionRowsAreSummed() throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder);
        Statement statement = ours.createStatement()) {
      statement.setQueryTimeout(PATIENCE);
      String sql =
          """
          SELECT SUM(v.i), SUM(w.i), MAX(x.i), MIN(y.i), COUNT(*) FILTER (WHERE z.i < 2)
          FROM wide v, wide w, wide x, wide y, wide z
          WHERE v.a = w.a AND w.a = x.a AND x.a = y.a AND y.a = z.a""";
      long others = 550L * 550 * 550 * 550;
      long sum = 1099L * 1100 / 2 * others;
      assertThat(Answers.of(statement.executeQuery(sql)).get(0))
          .map(cell -> Long.valueOf(cell.toString()))
          .containsExactly(sum, sum, 1099L, 0L, 2 * others);
    }
  }

  /** Fibonacci's number of paths leads to each vertex. */
  @Test
  void aRecursiveUnionFollowsVerticesAndNotPaths() throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder);
        Statement statement = ours.createStatement()) {
      statement.setQueryTimeout(PATIENCE);
      String sql =
          """
          WITH RECURSIVE reached(n) AS (
            SELECT 0 UNION SELECT i FROM reached, wide WHERE i - n IN (1, 2) AND i < 200)
          SELECT COUNT(*), MAX(n) FROM reached""";
      assertThat(Answers.of(statement.executeQuery(sql))).hasToString("[[200, 199]]");
    }
  }

  /** Groups that never come back, that come back often or seldom, with NULLs, and of text. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "x.i, y.i",
        "MOD(x.i * 1100 + y.i, 300007) * 1001",
        "MOD(x.i * 1100 + y.i, 1100009) * 1001",
        "NULLIF(x.i, 5), y.i * 0.5",
        "CAST(x.i AS VARCHAR) || '/' || CAST(y.i AS VARCHAR)"
      })
  void aMillionGroupsAreEachMadeOnce(String key) throws SQLException {
    String sql =
        """
        SELECT COUNT(*), SUM(n), SUM(n * total), SUM(low) FROM (
          SELECT COUNT(*) AS n, SUM(x.i + y.i) AS total, MIN(y.i) AS low
          FROM wide x, wide y GROUP BY %s) g"""
            .formatted(key);
    List<List<Object>> expected = Answers.of(duckDb, sql);
    for (String settings : List.of("machines=1", "machines=3,2,1", "memory=48m")) {
      try (Connection ours = Sql.connect(settings + ";data=" + folder)) {
        Answers.assertSameInOrder(Answers.of(ours, sql), expected);
      }
    }
  }

  /** Many rows of the small table share their keys, and some keys are NULL. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "disable=",
        "disable=small-inputs",
        "disable=small-inputs,in-memory",
        "disable=small-inputs;machines=3,2,1"
      })
  void manyKeysOfOneRowMakeEachGroupOnce(String settings) throws SQLException {
    try (Connection ours = Sql.connect(settings + ";data=" + folder)) {
      for (String keys :
          List.of(
              "r.b, r.label, r.price",
              "wide.i % 3, r.label, r.huge, r.v, r.b",
              "r.label, r.b, wide.a, r.a, r.v")) {
        String sql =
            "SELECT %1$s, SUM(wide.i), MAX(r.b), COUNT(*) FILTER (WHERE wide.i > r.v) FROM r JOIN wide ON r.a = wide.a GROUP BY %1$s"
                .formatted(keys);
        Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
      }
    }
  }

  /** The keys start small, and some grow or turn negative; the sums pass the range of a long. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "x.a, y.a",
        "x.a, x.i / 10, y.a",
        "1000 / (x.i + 1) - 1, y.a",
        "5 - x.i / 100, y.a",
        "CAST(x.a AS VARCHAR), CAST(x.i / 13 AS VARCHAR)"
      })
  void fewGroupsOfManyRowsAreSummedExactly(String key) throws SQLException {
    String sql =
        "SELECT %1$s, SUM(x.i - 2 * y.i), SUM(CAST(x.i * y.i AS DECIMAL(18, 0)) * 5000000000) FROM wide x, wide y GROUP BY %1$s";
    try (Connection ours = Sql.connect("data=" + folder)) {
      Answers.assertSameInAnyOrder(
          Answers.of(ours, sql.formatted(key)),
          Answers.of(
              duckDb,
              sql.formatted(key).replace(" / ", " // ").replace("DECIMAL(18, 0)", "HUGEINT")));
    }
  }

  private static String joinTree(Random random) {
    int atoms = random.nextInt(2, 5);
    StringBuilder from = new StringBuilder(pick(random, "r", "s") + " t0");
    for (int i = 1; i < atoms; i++) {
      String on =
          pick(
              random,
              "%1$s.a = %2$s.a",
              "%1$s.a = %2$s.b",
              "%1$s.label = %2$s.label",
              "%1$s.b IS NOT DISTINCT FROM %2$s.b",
              "%1$s.a = %2$s.a AND %1$s.label = %2$s.label",
              "%1$s.a = %2$s.a AND %1$s.v > 0");
      from.append(" JOIN %s t%d ON ".formatted(pick(random, "r", "s", "t"), i))
          .append(on.formatted("t" + i, "t" + random.nextInt(i)));
    }
    String key =
        pick(random, "", "", "%1$s.a", "%1$s.v", "%1$s.label, %1$s.b", "%1$s.v + %1$s.a")
            .formatted("t" + random.nextInt(atoms));
    List<String> select = new ArrayList<>(key.isEmpty() ? List.of() : List.of(key));
    for (int i = random.nextInt(1, 5); i > 0; i--) {
      String call =
          pick(
              random,
              "COUNT(*)",
              "COUNT(%1$s.v)",
              "COUNT(*) FILTER (WHERE %1$s.v > 9)",
              "SUM(%1$s.a)",
              "SUM(%1$s.huge)",
              "SUM(%1$s.price * %1$s.v)",
              "SUM(CAST(%1$s.v AS DOUBLE)) FILTER (WHERE %1$s.b = 1)",
              "AVG(%1$s.price)",
              "MIN(%1$s.price)",
              "MAX(%1$s.label) FILTER (WHERE %1$s.v > 25)",
              "MAX(%1$s.v)");
      select.add(call.formatted("t" + random.nextInt(atoms)));
    }
    return "SELECT %s FROM %s%s"
        .formatted(String.join(", ", select), from, key.isEmpty() ? "" : " GROUP BY " + key);
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
