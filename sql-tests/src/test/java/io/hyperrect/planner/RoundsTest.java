package io.hyperrect.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Joins in several rounds on 17 unequal machines. The tables have 100,000 rows; {@code
 * -Drounds.rows=1000000} gives more, and {@code -Drounds.queries} more random queries.
 */
class RoundsTest {
  private static final int ROWS = Integer.getInteger("rounds.rows", 100_000);
  private static final int QUERIES = Integer.getInteger("rounds.queries", 25);
  private static final int TABLES = 8;
  private static final String WEIGHTS = "4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1";
  private static final double TOTAL_WEIGHT = 28;

  private static Connection duckDb;
  private static Connection ours;
  private static Connection oneRound;

  /** Each table t maps 0 to ROWS - 1 onto the same numbers, from column a to column b. */
  @BeforeAll
  static void load(@TempDir Path folder) throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    // Its plan for a random query can be a cross product, which must fail and not fill the disk.
    Sql.execute(duckDb, "SET temp_directory = ''; SET memory_limit = '1GB'; SET threads = 1");
    Map<String, String> tables = new HashMap<>();
    for (int table = 0; table < TABLES; table++) {
      tables.put(
          "t" + table,
          """
          SELECT i AS a, (i * 7919 + %d) %% %d AS b, nullif(i * %d %% 101, 7) AS few,
            CASE WHEN i %% 100 > 0 THEN i END AS gaps, 'r' || i %% 1000 AS label FROM range(%d) g(i)"""
              .formatted(table * 31, ROWS, table + 2, ROWS));
    }
    tables.put("small", "SELECT i AS a, i % 5 AS b FROM range(100) g(i)");
    // Nearly all keys are distinct, yet one vertex has a twentieth of the edges on each side.
    tables.put(
        "skewed",
        """
        SELECT CASE WHEN i %% 20 = 0 THEN 1 ELSE i END AS a,
          CASE WHEN i %% 20 = 10 THEN 1 ELSE i + 1 END AS b FROM range(%d) g(i)"""
            .formatted(ROWS));
    for (Map.Entry<String, String> table : tables.entrySet()) {
      Sql.execute(
          duckDb,
          "CREATE TABLE %1$s AS %2$s; COPY %1$s TO '%3$s'"
              .formatted(
                  table.getKey(), table.getValue(), folder.resolve(table.getKey() + ".csv")));
    }
    ours = Sql.connect("machines=" + WEIGHTS + ";data=" + folder);
    oneRound = Sql.connect("disable=several-rounds;machines=" + WEIGHTS + ";data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
    ours.close();
    oneRound.close();
  }

  @Test
  void aCountOfAChainIsWithinFivePercentOfTheBestBinaryPlan() throws SQLException {
    checkChain("count(*)", (first, last) -> (first > 0 ? 1 : 0) + (last < TABLES - 1 ? 1 : 0));
  }

  @Test
  void theEndsOfAChainAreWithinFivePercentOfTheBestBinaryPlan() throws SQLException {
    checkChain("sum(t0.a % 7 * t7.b)", (first, last) -> 2);
  }

  @Test
  void allKeysOfAChainAreWithinFivePercentOfTheBestBinaryPlan() throws SQLException {
    checkChain(
        "max(t0.a + t1.a + t2.a + t3.a + t4.a + t5.a + t6.a + t7.a + t7.b)",
        (first, last) -> last - first + 2);
  }

  @Test
  void aTriangleStaysOneRoundWhetherSkewedOrNot() throws SQLException {
    for (String table : List.of("skewed", "t0")) {
      String sql =
          "SELECT count(*) FROM # r, # s, # t WHERE r.b = s.a AND s.b = t.b AND r.a = t.a"
              .replace("#", table);
      assertThat(loads(ours, sql)).hasSize(1);
    }
  }

  @Test
  void aChainThatMayMultiplyItsRowsStaysOneRound() throws SQLException {
    assertThat(
            Sql.explain(
                ours,
                "SELECT count(*) FROM skewed p, skewed q, skewed r, skewed s"
                    + " WHERE p.b = q.a AND q.b = r.a AND r.b = s.a"))
        .containsOnlyOnce("Join(");
  }

  @Test
  void smallDimensionsAndAStarOnOneVariableStayOneRound() throws SQLException {
    for (String from :
        List.of(
            "t0, small x, small y, small z WHERE t0.few = x.a AND t0.b = y.a AND y.b = z.a",
            "t0, t1, t2, t3 WHERE t0.a = t1.a AND t0.a = t2.a AND t0.a = t3.b")) {
      assertThat(Sql.explain(ours, "SELECT count(*) FROM " + from)).containsOnlyOnce("Join(");
    }
  }

  @Test
  void aSnowflakeOfLargeTablesIsSplitAndItsSmallOnesRideAlong() throws SQLException {
    String sql =
        """
        SELECT count(*) FROM t0, t1, t2, t3, t4, t5, t6, small
        WHERE t0.a = t1.a AND t1.b = t2.a AND t0.b = t3.a AND t3.b = t4.a
          AND t0.gaps = t5.a AND t5.b = t6.a AND t6.few = small.a""";
    Map<Integer, Double> rounds = loads(ours, sql);
    assertThat(rounds.size()).isBetween(2, 6);
    assertThat(sum(rounds)).isLessThan(sum(loads(oneRound, sql)));
  }

  @Test
  void randomTreesOfJoinsGiveDuckDbsAnswers() throws SQLException {
    int split = 0;
    for (int seed = 0; seed < QUERIES; seed++) {
      String sql = randomQuery(new Random(seed));
      split += Sql.explain(ours, sql).contains("summed_load") ? 1 : 0;
      try {
        Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
      } catch (AssertionError | SQLException e) {
        throw new AssertionError("seed " + seed + ": " + sql, e);
      }
    }
    assertThat(split).as("queries that were split").isGreaterThan(QUERIES / 2);
  }

  /**
   * Compares the measured loads with those of the best plan of binary joins in which each machine
   * takes exactly its share.
   *
   * @param columns how many columns of four bytes the join of a run of tables must keep
   */
  private static void checkChain(String select, IntBinaryOperator columns) throws SQLException {
    double[][] best = new double[TABLES][TABLES];
    StringBuilder sql = new StringBuilder("SELECT " + select + " FROM t0");
    for (int last = 1; last < TABLES; last++) {
      sql.append(" JOIN t%d ON t%d.b = t%d.a".formatted(last, last - 1, last));
      for (int first = last - 1; first >= 0; first--) {
        best[first][last] = Double.POSITIVE_INFINITY;
        for (int cut = first; cut < last; cut++) {
          double sent = columns.applyAsInt(first, cut) + columns.applyAsInt(cut + 1, last);
          double load = sent * Integer.BYTES * ROWS / TOTAL_WEIGHT;
          best[first][last] =
              Math.min(best[first][last], best[first][cut] + best[cut + 1][last] + load);
        }
      }
    }
    String query = sql.toString();
    Answers.assertSameInOrder(Answers.of(ours, query), Answers.of(duckDb, query));
    Map<Integer, Double> rounds = loads(ours, query);
    double ideal = best[0][TABLES - 1];
    System.out.printf(
        "%s: %d rounds, %.3f times the best binary plan's load; one round, %.3f times%n",
        select, rounds.size(), sum(rounds) / ideal, sum(loads(oneRound, query)) / ideal);
    assertThat(Sql.explain(ours, query)).contains("rounds=[" + rounds.size() + "], summed_load=[");
    assertThat(sum(rounds)).isLessThan(1.05 * ideal);
  }

  /** For each round, the largest load that a machine was measured to bear. */
  private static Map<Integer, Double> loads(Connection connection, String sql) throws SQLException {
    Map<Integer, Double> loads = new HashMap<>();
    try (Statement statement = connection.createStatement();
        ResultSet report = statement.executeQuery("EXPLAIN ANALYZE " + sql)) {
      while (report.next()) {
        loads.merge(report.getInt("join_id"), report.getDouble("load"), Math::max);
      }
    }
    return loads;
  }

  private static double sum(Map<Integer, Double> loads) {
    return loads.values().stream().mapToDouble(Double::doubleValue).sum();
  }

  /** Each table joins a key of its own to any column of an earlier table. */
  private static String randomQuery(Random random) {
    int count = 4 + random.nextInt(TABLES - 3);
    StringBuilder from = new StringBuilder("t0");
    for (int i = 1; i < count; i++) {
      String parent = "t" + (random.nextBoolean() ? i - 1 : random.nextInt(i));
      String column = pick(random, "a", "b", "b", "gaps", "few");
      from.append(
          " JOIN t%1$d ON t%d.%s %s %s.%s"
              .formatted(
                  i,
                  pick(random, "a", "b"),
                  pick(random, "=", "=", "IS NOT DISTINCT FROM"),
                  parent,
                  column));
    }
    List<String> conditions = new ArrayList<>(List.of("TRUE"));
    for (int extra = random.nextInt(3); extra > 0; extra--) {
      String shape =
          pick(
              random,
              "#.few < @.few",
              "#.few > 20",
              "#.a % 9 <> @.b % 9",
              "#.label <> @.label",
              "1000.0 / (#.a + @.b + 1) < 1",
              "EXISTS (SELECT 1 FROM small WHERE small.a = #.few AND small.b < @.few)",
              "NOT EXISTS (SELECT 1 FROM small WHERE small.b = #.few)");
      conditions.add(overTables(shape, random, count));
    }
    String select = "#.few, count(*), sum(@.a), max(#.label), count(@.gaps)";
    if (random.nextInt(3) == 0) {
      from.append(overTables(" LEFT JOIN small s ON s.a = #.few + 30", random, count));
      select += ", sum(s.b)";
    }
    return "SELECT %s FROM %s WHERE %s GROUP BY 1"
        .formatted(overTables(select, random, count), from, String.join(" AND ", conditions));
  }

  private static String overTables(String text, Random random, int count) {
    return text.replace("#", "t" + random.nextInt(count)).replace("@", "t" + random.nextInt(count));
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
