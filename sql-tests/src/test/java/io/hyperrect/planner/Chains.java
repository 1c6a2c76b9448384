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

/**
 * Tables and queries for joins in several rounds. The tables have 100,000 rows; {@code
 * -Drounds.rows=1000000} gives more, and {@code -Drounds.queries} more random queries.
 */
public final class Chains implements AutoCloseable {
  private static final int ROWS = Integer.getInteger("rounds.rows", 100_000);
  private static final int TABLES = 8;

  private final Connection duckDb;

  /** What a query needs of a chain of all tables. */
  public enum Need {
    COUNT("count(*)", (first, last) -> (first > 0 ? 1 : 0) + (last < TABLES - 1 ? 1 : 0)),
    ENDS("sum(t0.a % 7 * t7.b)", (first, last) -> 2),
    KEYS(
        "max(t0.a + t1.a + t2.a + t3.a + t4.a + t5.a + t6.a + t7.a + t7.b)",
        (first, last) -> last - first + 2);

    private final String select;

    /** How many columns of four bytes the join of a run of tables must keep. */
    private final IntBinaryOperator columns;

    Need(String select, IntBinaryOperator columns) {
      this.select = select;
      this.columns = columns;
    }
  }

  /** Each table t maps 0 to ROWS - 1 onto the same numbers, from column a to column b. */
  public Chains(Path folder) throws SQLException {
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
  }

  /** DuckDB, with the same tables. */
  public Connection reference() {
    return duckDb;
  }

  /** A query on the chain of all tables. */
  public static String query(String select) {
    StringBuilder sql = new StringBuilder("SELECT " + select + " FROM t0");
    for (int last = 1; last < TABLES; last++) {
      sql.append(" JOIN t%d ON t%d.b = t%d.a".formatted(last, last - 1, last));
    }
    return sql.toString();
  }

  /**
   * Compares the measured loads with those of the best plan of binary joins in which each machine
   * takes exactly its share.
   */
  public void checkLoad(Connection ours, Connection oneRound, double totalWeight, Need need)
      throws SQLException {
    double[][] best = new double[TABLES][TABLES];
    for (int last = 1; last < TABLES; last++) {
      for (int first = last - 1; first >= 0; first--) {
        best[first][last] = Double.POSITIVE_INFINITY;
        for (int cut = first; cut < last; cut++) {
          double sent =
              need.columns.applyAsInt(first, cut) + need.columns.applyAsInt(cut + 1, last);
          double load = sent * Integer.BYTES * ROWS / totalWeight;
          best[first][last] =
              Math.min(best[first][last], best[first][cut] + best[cut + 1][last] + load);
        }
      }
    }
    String query = query(need.select);
    Answers.assertSameInOrder(Answers.of(ours, query), Answers.of(duckDb, query));
    Map<Integer, Double> rounds = loads(ours, query);
    double ideal = best[0][TABLES - 1];
    System.out.printf(
        "%s: %d rounds, %.3f times the best binary plan's load; one round, %.3f times%n",
        need, rounds.size(), sum(rounds) / ideal, sum(loads(oneRound, query)) / ideal);
    assertThat(Sql.explain(ours, query)).contains("rounds=[" + rounds.size() + "], summed_load=[");
    assertThat(sum(rounds)).isLessThan(1.05 * ideal);
  }

  /** Compares seeded trees of joins with DuckDB. */
  public void checkRandomTrees(Connection ours, int firstSeed, int defaultCount)
      throws SQLException {
    int count = Integer.getInteger("rounds.queries", defaultCount);
    int split = 0;
    for (int seed = firstSeed; seed < firstSeed + count; seed++) {
      String sql = randomQuery(new Random(seed));
      split += Sql.explain(ours, sql).contains("summed_load") ? 1 : 0;
      try {
        Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
      } catch (AssertionError | SQLException e) {
        throw new AssertionError("seed " + seed + ": " + sql, e);
      }
    }
    assertThat(split).as("queries that were split").isGreaterThan(count / 3);
  }

  @Override
  public void close() throws SQLException {
    duckDb.close();
  }

  /** For each round, the largest load that a machine was measured to bear. */
  static Map<Integer, Double> loads(Connection connection, String sql) throws SQLException {
    Map<Integer, Double> loads = new HashMap<>();
    try (Statement statement = connection.createStatement();
        ResultSet report = statement.executeQuery("EXPLAIN ANALYZE " + sql)) {
      while (report.next()) {
        loads.merge(report.getInt("join_id"), report.getDouble("load"), Math::max);
      }
    }
    return loads;
  }

  static double sum(Map<Integer, Double> loads) {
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
