package io.hyperrect.differential;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Labelled patterns in a graph that is large enough for runtime filters, and whose lists are short.
 */
class PatternsTest {
  private static final int QUERIES = Integer.getInteger("patterns.queries", 12);

  @TempDir private static Path folder;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Map<String, String> tables =
        Map.of(
            "vertex",
            "SELECT (i - 500)::INT AS i, (hash(i // 4) % 6)::INT AS label FROM range(110000) g(i)",
            "edge",
            """
            SELECT nullif(i // 3 - 500, 77)::INT AS s, (i // 3 - 503 + (hash(i) % 7)::INT)::INT AS t,
              (i % 5)::INT AS w FROM range(330000) g(i)""");
    for (Map.Entry<String, String> table : tables.entrySet()) {
      Sql.execute(
          duckDb,
          "CREATE TABLE %1$s AS %2$s; COPY %1$s TO '%3$s'"
              .formatted(
                  table.getKey(), table.getValue(), folder.resolve(table.getKey() + ".parquet")));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"machines=1", "machines=3,2,1", "memory=6m"})
  void seededPatternsGiveDuckDbsAnswers(String settings) throws SQLException {
    try (Connection ours = Sql.connect(settings + ";data=" + folder)) {
      for (int query = 0; query < QUERIES; query++) {
        int seed = settings.hashCode() + query;
        String sql = pattern(new Random(seed * 7919L));
        try {
          Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
        } catch (AssertionError | SQLException e) {
          throw new AssertionError("seed " + seed + ": " + sql, e);
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"COUNT(*)", "SUM(a.w * b.t)"})
  void shortListsGiveAllTriangles(String call) throws SQLException {
    String sql =
        "SELECT "
            + call
            + " FROM edge a, edge b, edge c WHERE a.t = b.s AND b.t = c.t AND a.s = c.s";
    try (Connection ours = Sql.connect("data=" + folder)) {
      Answers.assertSameInOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
    }
  }

  /**
   * Each join needs a trie of the edges that an earlier one has built, in one order or the other.
   */
  @ParameterizedTest
  @ValueSource(strings = {"s, t", "s * 50, t * 50", "'v' || s, 'v' || t"})
  void joinsThatShareIndexesKeepTheirOwnAnswers(String vertices) throws SQLException {
    String sql =
        """
        WITH e(s, t, w) AS (SELECT %s, w FROM edge WHERE s < 15000 AND s <> 77),
          triangle AS (SELECT a.s, a.w AS x, b.w AS y, c.w AS z
            FROM e a, e b, e c WHERE a.t = b.s AND b.t = c.t AND a.s = c.s)
        SELECT COUNT(*) FROM triangle WHERE x < y AND y < z
        UNION ALL SELECT COUNT(*) FROM triangle WHERE x > y AND y >= z
        UNION ALL SELECT SUM(x * y * z) FROM triangle
        UNION ALL SELECT COUNT(*) FROM e a, e b, e c WHERE a.t = b.s AND b.t = c.t AND a.s = c.s
        UNION ALL SELECT COUNT(*) FROM e a, e b, e c WHERE a.t = b.s AND b.t = c.s AND c.t = a.s"""
            .formatted(vertices);
    try (Connection ours = Sql.connect("data=" + folder)) {
      Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
    }
  }

  private static String pattern(Random random) {
    int vertices = random.nextInt(3, 6);
    int usual = random.nextInt(6);
    List<String> from = new ArrayList<>();
    List<String> where = new ArrayList<>();
    for (int vertex = 0; vertex < vertices; vertex++) {
      from.add("vertex v" + vertex);
      if (random.nextInt(6) > 0) {
        where.add(
            "v%d.label = %d".formatted(vertex, random.nextInt(4) > 0 ? usual : random.nextInt(6)));
      }
      int parent = random.nextInt(Math.max(1, vertex));
      for (int earlier = 0; earlier < vertex; earlier++) {
        String edge = "e" + earlier + vertex;
        String ends = "%1$s.s = v%2$d.i AND %1$s.t = v%3$d.i".formatted(edge, earlier, vertex);
        if (earlier == parent || random.nextInt(3) == 0) {
          from.add("edge " + edge);
          where.add(ends + (random.nextInt(5) == 0 ? " AND " + edge + ".w > 0" : ""));
        } else if (random.nextInt(4) == 0) {
          where.add("NOT EXISTS (SELECT 1 FROM edge " + edge + " WHERE " + ends + ")");
        }
      }
    }
    return "SELECT COUNT(*), SUM(v%d.i) FROM %s WHERE %s"
        .formatted(random.nextInt(vertices), String.join(", ", from), String.join(" AND ", where));
  }
}
