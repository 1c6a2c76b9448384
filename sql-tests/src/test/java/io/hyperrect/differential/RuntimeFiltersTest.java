package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.load.Analyzed;
import io.hyperrect.support.Answers;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Filtered joins of tables that are large enough for runtime filters on the keys of smaller ones.
 */
class RuntimeFiltersTest {
  private static final int QUERIES = Integer.getInteger("filters.queries", 120);

  /** The same numbers as dense, nullable, negative, wide, decimal, date and text keys. */
  private static final String KEYS =
      """
      k, nullif(k, 7 * (k // 7)) AS gaps, -k - 1 AS negative, k * 4294967297 AS wide,
      (k / 4)::DECIMAL(12, 2) AS part, DATE '1960-01-01' + k::INT AS born, 'k' || k AS label,
      (hash(i) % 100)::INT AS v""";

  @TempDir private static Path folder;
  private static Connection duckDb;

  @BeforeAll
  static void load() throws SQLException {
    duckDb = DriverManager.getConnection("jdbc:duckdb:");
    Map<String, String> tables =
        Map.of(
            "facts", "hash(i, 1) % 20000 FROM range(140000)",
            "others", "hash(i, 2) % 30000 FROM range(135000)",
            "medium", "i FROM range(15000)",
            "small", "i * 37 % 500 FROM range(700)");
    for (Map.Entry<String, String> table : tables.entrySet()) {
      Sql.execute(
          duckDb,
          "CREATE TABLE %1$s AS SELECT %2$s FROM (SELECT i, n::BIGINT k FROM (SELECT i, %3$s g(i)) r(i, n)); COPY %1$s TO '%4$s'"
              .formatted(
                  table.getKey(), KEYS, table.getValue(), folder.resolve(table.getKey() + ".csv")));
    }
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  @Test
  void seededQueriesGiveDuckDbsAnswers() throws SQLException {
    try (Connection ours = Sql.connect("joins=always;data=" + folder)) {
      for (int seed = 0; seed < QUERIES; seed++) {
        Random random = new Random(seed * 7919L);
        String sql = query(random);
        Sql.execute(ours, "SET machines = " + pick(random, "1", "1", "3,1"));
        Sql.execute(ours, "SET memory = '" + pick(random, "1g", "1g", "1g", "12m") + "'");
        try {
          Answers.assertSameInAnyOrder(Answers.of(ours, sql), Answers.of(duckDb, sql));
        } catch (AssertionError | SQLException e) {
          throw new AssertionError("seed " + seed + ": " + sql, e);
        }
      }
    }
  }

  @Test
  void aFilterOnADimensionReachesTheFactsBeforeTheyAreRouted() throws SQLException {
    String sql =
        "SELECT SUM(f.v) FROM facts f, medium m, small s WHERE f.k = m.k AND m.gaps = s.k AND s.v < 10 AND f.v > 20";
    String settings = "disable=several-rounds%s;machines=2,1;data=" + folder;
    try (Connection on = Sql.connect(settings.formatted(""));
        Connection off = Sql.connect(settings.formatted(",key-sieves"))) {
      assertThat(Analyzed.of(on, sql).total("received_rows"))
          .isLessThan(Analyzed.of(off, sql).total("received_rows") / 5);
      assertThat(Sql.rows(on, sql)).isEqualTo(Sql.rows(off, sql)).isEqualTo(Sql.rows(duckDb, sql));
    }
  }

  @Test
  void aFilterPassesThroughUnionsAndGroupsToTheTables() throws SQLException {
    String sql =
        """
        SELECT SUM(g.n) FROM small s JOIN (
          SELECT k, COUNT(*) AS n FROM (SELECT k FROM facts UNION ALL SELECT k FROM others) u GROUP BY k) g
        ON g.k = s.k""";
    try (Connection on = Sql.connect("data=" + folder);
        Connection off = Sql.connect("disable=key-sieves;data=" + folder)) {
      assertThat(unitedRows(on, sql)).isLessThan(unitedRows(off, sql) / 20);
      assertThat(Sql.rows(on, sql)).isEqualTo(Sql.rows(off, sql)).isEqualTo(Sql.rows(duckDb, sql));
    }
  }

  @Test
  void aConditionOnAUnionRulesOutAnInput() throws SQLException {
    String sql =
        """
        SELECT SUM(v) FROM (SELECT 'f' AS side, v FROM facts UNION ALL SELECT 's', v FROM small) u
        WHERE side = 's' AND v > 10""";
    try (Connection on = Sql.connect("data=" + folder);
        Connection off = Sql.connect("disable=filter-moves;data=" + folder)) {
      assertThat(Sql.rows(on, "EXPLAIN " + sql).toString()).doesNotContain("facts");
      assertThat(Sql.rows(on, sql)).isEqualTo(Sql.rows(off, sql)).isEqualTo(Sql.rows(duckDb, sql));
    }
  }

  @Test
  void anOuterJoinWhoseNullsAreDroppedJoinsTheNode() throws SQLException {
    String sql =
        "SELECT SUM(f.v) FROM facts f LEFT JOIN medium m ON m.k = f.k, small s WHERE s.k = m.gaps";
    try (Connection ours = Sql.connect("data=" + folder)) {
      assertThat(Sql.rows(ours, "EXPLAIN " + sql).toString()).doesNotContain("left a");
      assertThat(Sql.rows(ours, sql)).isEqualTo(Sql.rows(duckDb, sql));
    }
  }

  private static long unitedRows(Connection connection, String sql) throws SQLException {
    long rows = 0;
    try (Statement statement = connection.createStatement();
        ResultSet operators = statement.executeQuery("EXPLAIN ANALYZE VERBOSE " + sql)) {
      while (operators.next()) {
        rows += operators.getString("operator").equals("Union") ? operators.getLong("rows") : 0;
      }
    }
    return rows;
  }

  private static String query(Random random) {
    StringBuilder from = new StringBuilder(facts(random) + " f");
    StringBuilder where = new StringBuilder("f.v " + pick(random, "> 20", "< 3", "<> 50", "> 100"));
    String select = "COUNT(*), SUM(f.v)";
    String parent = "f";
    for (int i = random.nextInt(1, 4); i > 0; i--) {
      String table = pick(random, "small", "small", "medium", "medium", "others");
      String own =
          pick(random, "k", "k", "gaps", "gaps", "negative", "wide", "part", "born", "label");
      String other = own.matches("k|gaps|part") ? pick(random, own, "k", "gaps") : own;
      // Many NULLs on both sides would make the result huge.
      String operator =
          pick(random, "=", "=", "=", table.equals("small") ? "IS NOT DISTINCT FROM" : "=");
      String on =
          "t%1$d.%2$s %3$s %4$s.%5$s AND t%1$d.v < %6$s"
              .formatted(
                  i, own, operator, parent, other, pick(random, "0", "2", "10", "30", "100"));
      String kind = pick(random, "JOIN", "JOIN", "JOIN", "LEFT JOIN", "EXISTS", "NOT EXISTS");
      if (kind.endsWith("JOIN")) {
        from.append(" %s %s t%d ON %s".formatted(kind, table, i, on));
        select += ", SUM(t%1$d.v), COUNT(t%1$d.label)".formatted(i);
        parent = kind.equals("JOIN") && random.nextBoolean() ? "t" + i : parent;
      } else {
        where.append(" AND %s (SELECT 1 FROM %s t%d WHERE %s)".formatted(kind, table, i, on));
      }
    }
    return "SELECT %s FROM %s WHERE %s".formatted(select, from, where);
  }

  /** The large atom: a table, or operators through which a filter on its keys has to pass. */
  private static String facts(Random random) {
    String keys = "k, gaps, negative, wide, part, born, label";
    String rows =
        pick(
            random,
            "facts",
            "(SELECT * FROM facts UNION ALL SELECT * FROM others WHERE v < 50)",
            "(SELECT * FROM facts x WHERE NOT EXISTS (SELECT 1 FROM medium m WHERE m.k = x.gaps AND m.v < x.v))",
            "(SELECT x.k, m.gaps, m.negative, x.wide, x.part, m.born, x.label, x.v FROM facts x LEFT JOIN medium m ON m.k = x.gaps AND m.v < 70)");
    return pick(
        random,
        rows,
        rows,
        "(SELECT %s, MAX(v) AS v FROM %s r GROUP BY %s)".formatted(keys, rows, keys),
        "(SELECT %s, 99.0e0 / (SUM(v - 50) + 0.5) AS w, MIN(v) AS v FROM %s r GROUP BY %s)"
            .formatted(keys, rows, keys));
  }

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
