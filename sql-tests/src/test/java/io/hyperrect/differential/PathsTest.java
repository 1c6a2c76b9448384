package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.calcite.util.Util;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Paths and cycles in graphs with hubs: grouped by their ends, compared, and followed. */
class PathsTest {
  private static final int QUERIES = Integer.getInteger("paths.queries", 120);
  private static final int FIRST_SEED = Integer.getInteger("paths.seed", 0);

  /** The same edges with other vertices: dense, negative, sparse, too sparse to rank, and text. */
  private static final Map<String, String> GRAPHS =
      new TreeMap<>(
          Map.of(
              "dense", "%s",
              "negative", "-7 - %s",
              "sparse", "(%s * 97)::BIGINT",
              "scattered", "(hash(%1$s) >> 2)::BIGINT + 0 * %1$s",
              "named", "'v' || %s"));

  @TempDir private static Path folder;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Sql.execute(
        duckDb,
        """
        CREATE TABLE edges AS SELECT
          (pow(hash(i, 1) % 1000 / 1000, 3) * 400)::INT AS s,
          (pow(hash(i, 2) % 1000 / 1000, 3) * 400)::INT AS d,
          nullif(hash(i, 3) % 9, 8)::INT - 2 AS w, i FROM range(1200) g(i)""");
    for (Map.Entry<String, String> graph : GRAPHS.entrySet()) {
      String s = graph.getValue().formatted("s");
      String d = graph.getValue().formatted("d");
      create(graph.getKey(), "SELECT %s AS s, %s AS d, w FROM edges".formatted(s, d));
      create(
          graph.getKey() + "_simple",
          "SELECT %s AS s, %s AS d, MIN(w) AS w FROM edges GROUP BY ALL".formatted(s, d));
      create(
          graph.getKey() + "_holes",
          "SELECT if(i %% 40 > 0, %s, NULL) AS s, if(i %% 37 > 0, %s, NULL) AS d, w FROM edges"
              .formatted(s, d));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  @Test
  void seededPathsGiveDuckDbsAnswers() throws SQLException {
    compare(QUERIES, PathsTest::paths);
  }

  @Test
  void seededRecursionsGiveDuckDbsAnswers() throws SQLException {
    compare(QUERIES / 4, PathsTest::recursion);
  }

  @Test
  void groupsByBothEndsAreMadeOnceAndNeverHeld() throws SQLException {
    String sql = "SELECT a.s, b.d, COUNT(*) FROM dense a JOIN dense b ON a.d = b.s GROUP BY 1, 2";
    try (Connection ours = Sql.connect("data=" + folder);
        Statement statement = ours.createStatement();
        ResultSet rows = statement.executeQuery("EXPLAIN ANALYZE VERBOSE " + sql)) {
      Map<String, List<Long>> rowsAndBytes = new HashMap<>();
      while (rows.next()) {
        rowsAndBytes.put(
            rows.getString("operator"), List.of(rows.getLong("rows"), rows.getLong("peak_bytes")));
      }
      long groups = Answers.of(duckDb, sql).size();
      assertThat(rowsAndBytes.get("HeteroHyperRectangleJoin")).startsWith(groups);
      assertThat(rowsAndBytes.get("MergeGroups")).containsExactly(groups, 0L);
    }
  }

  /** A star has n(n - 1) paths between different leaves, which could not be listed. */
  @Test
  void pathsBetweenDifferentEndsAreCountedWithoutListing() throws SQLException {
    long leaves = 400_000;
    try (Connection ours = Sql.connect("data=" + folder);
        Statement statement = ours.createStatement()) {
      statement.setQueryTimeout(120);
      String sql =
          """
          WITH star AS (SELECT MOD(i, 1) AS hub, i AS leaf FROM generate_series(1, %d) g(i))
          SELECT COUNT(*) FROM star a JOIN star b ON a.hub = b.hub AND a.leaf <> b.leaf""";
      assertThat(Answers.of(statement.executeQuery(sql.formatted(leaves))))
          .hasToString("[[" + leaves * (leaves - 1) + "]]");
    }
  }

  private static void compare(int queries, Function<Random, String> generator) throws SQLException {
    try (Connection ours = Sql.connect("data=" + folder)) {
      for (int seed = FIRST_SEED; seed < FIRST_SEED + queries; seed++) {
        Random random = new Random(seed * 7919L);
        String sql = generator.apply(random);
        Sql.execute(ours, "SET machines = " + pick(random, "1", "1", "1", "1", "3,1"));
        String disabled =
            Arrays.stream(Optimization.values())
                .filter(
                    each -> each != Optimization.HASH_SPREADING && each != Optimization.LIGHT_KEYS)
                .filter(each -> random.nextInt(25) == 0)
                .map(Optimization::name)
                .collect(Collectors.joining(","));
        Sql.execute(ours, "SET disable = '" + disabled + "'");
        try {
          Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
        } catch (AssertionError | SQLException e) {
          throw new AssertionError("seed " + seed + ", without " + disabled + ": " + sql, e);
        }
      }
    }
  }

  private static String paths(Random random) {
    Supplier<String> table = tables(random);
    List<String> from = new ArrayList<>(List.of(table.get() + " e0"));
    List<String> vertices = new ArrayList<>(List.of("e0.s", "e0.d"));
    List<String> where = new ArrayList<>();
    int length = random.nextInt(2, 4);
    for (int edge = 1; edge < length; edge++) {
      boolean forwards = random.nextInt(4) > 0;
      from.add(table.get() + " e" + edge);
      where.add(Util.last(vertices) + " = e" + edge + (forwards ? ".s" : ".d"));
      vertices.add("e" + edge + (forwards ? ".d" : ".s"));
    }
    String first = vertices.get(0);
    String last = Util.last(vertices);
    if (random.nextInt(3) == 0) {
      from.add(table.get() + " back");
      where.add("back.s = " + first + " AND back.d = " + last);
    }
    for (int i = random.nextInt(4); i > 0; i--) {
      Collections.shuffle(vertices, random);
      where.add(
          vertices.get(0)
              + pick(random, " <> ", " <> ", " < ", " <= ", " > ", " >= ")
              + vertices.get(1));
    }
    if (random.nextInt(3) == 0) {
      Collections.shuffle(vertices, random);
      where.add(
          "%s EXISTS (SELECT 1 FROM %s k WHERE k.s = %s AND k.d = %s)"
              .formatted(
                  pick(random, "NOT", "NOT", "NOT", ""),
                  table.get(),
                  vertices.get(0),
                  vertices.get(1)));
    }
    if (random.nextInt(8) == 0) {
      where.add(pick(random, "e0.w <> e1.w", "e0.w < e1.w", "e0.w + e1.w <> 3", "e1.w > 0"));
    }
    String body = " FROM " + String.join(", ", from) + " WHERE " + String.join(" AND ", where);
    return grouped(random, body, first, last);
  }

  private static String grouped(Random random, String body, String first, String last) {
    String call =
        pick(
            random,
            "COUNT(*)",
            "COUNT(*)",
            "COUNT(*)",
            "SUM(e0.w * e1.w)",
            "MIN(e1.w)",
            "COUNT(*) FILTER (WHERE e0.w > 1)");
    String pairs =
        "SELECT %s AS u, %s AS v, %s AS n%s GROUP BY 1, 2".formatted(first, last, call, body);
    return switch (random.nextInt(9)) {
      case 0, 1 -> "SELECT COUNT(*)" + body;
      case 2 -> "SELECT " + first + ", " + call + body + " GROUP BY 1";
      case 3 -> "SELECT %s, COUNT(DISTINCT %s)%s GROUP BY 1".formatted(first, last, body);
      case 4 -> "SELECT u, COUNT(*), MAX(v), SUM(n * n) FROM (" + pairs + ") p GROUP BY u";
      case 5 -> "SELECT v, COUNT(*), MIN(u), SUM(n) FROM (" + pairs + ") p WHERE n > 1 GROUP BY v";
      case 6 ->
          ("SELECT u, v, n FROM (SELECT *, %s() OVER (PARTITION BY u ORDER BY n DESC, v) AS place"
                  + " FROM (%s) p) r WHERE place <= 3")
              .formatted(pick(random, "ROW_NUMBER", "RANK", "DENSE_RANK"), pairs)
              .replace("n DESC, v", "n DESC NULLS LAST, v NULLS FIRST");
      case 7 ->
          ("SELECT w, COUNT(*), SUM(n * n) FROM (SELECT %s, e0.w + 1 AS w, %s, COUNT(*) AS n%s"
                  + " GROUP BY 1, 2, 3) p GROUP BY w")
              .formatted(first + " AS u", last + " AS v", body);
      default ->
          "SELECT u, COUNT(*) FROM (SELECT %1$s AS u, %2$s%3$s %4$s SELECT %2$s, %1$s%3$s) p GROUP BY u"
              .formatted(first, last, body, pick(random, "EXCEPT", "INTERSECT"));
    };
  }

  private static String recursion(Random random) {
    Supplier<String> table = tables(random);
    String step =
        pick(
            random,
            "g.d, hops + 1 FROM r JOIN %1$s g ON g.s = v WHERE hops < 6",
            "g.d, hops FROM r JOIN %1$s g ON g.s IS NOT DISTINCT FROM v",
            "g.d, hops + 1 FROM r JOIN %1$s g ON g.s = v AND g.d > v WHERE hops < 9",
            "g.d, g.w FROM r JOIN %1$s g ON g.s = v AND g.w > hops",
            "h.d, hops + 1 FROM r, %1$s g, %2$s h WHERE g.s = v AND h.s = g.d AND hops < 4",
            "g.d, hops FROM r JOIN %1$s g ON g.s = v WHERE g.d IN (SELECT s FROM %2$s WHERE w > 0)",
            "g.d, hops FROM r JOIN %1$s g ON g.s = v AND g.d <> root"
                + " WHERE NOT EXISTS (SELECT 1 FROM %2$s k WHERE k.s = g.d AND k.d = v)",
            "g.d, hops FROM r, %1$s g, %2$s h WHERE g.s = v AND h.s = g.d AND h.d = root",
            "g.d, hops + 1 FROM r LEFT JOIN %1$s g ON g.s = v WHERE hops < 5");
    return """
        WITH RECURSIVE r(root, v, hops) AS (
          SELECT s, d, -2 FROM (SELECT * FROM %s WHERE s IS NOT NULL AND d IS NOT NULL ORDER BY s DESC, d LIMIT %s) t
          UNION SELECT root, %s)
        SELECT root, COUNT(*), SUM(hops), MAX(v) FROM r GROUP BY root"""
        .formatted(
            table.get(), pick(random, "3", "40", "120"), step.formatted(table.get(), table.get()));
  }

  /** Draws tables whose vertices are of one kind. */
  private static Supplier<String> tables(Random random) {
    String graph = pick(random, GRAPHS.keySet().toArray(String[]::new));
    String usual = pick(random, "", "_simple", "_simple", "_holes");
    return () -> graph + (random.nextInt(4) > 0 ? usual : pick(random, "", "_simple", "_holes"));
  }

  private static void create(String table, String query) throws SQLException {
    Sql.execute(
        duckDb,
        "CREATE TABLE %1$s AS %2$s; COPY %1$s TO '%3$s'"
            .formatted(table, query, folder.resolve(table + ".parquet")));
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
