package io.hyperrect.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Cyclic joins larger than memory, in which some atoms keep their indexes between sub-boxes. */
class SweepTest {
  private static final long MEMORY = 4 << 20;
  private static final String TRIANGLE = "r, s, t WHERE r.b = s.a AND s.b = t.b AND r.a = t.a";
  private static final List<String> QUERIES =
      List.of(
          "SELECT count(*) FROM " + TRIANGLE,
          "SELECT r.a, s.a, t.b FROM " + TRIANGLE,
          "SELECT r.a, count(*), sum(s.w), max(r.w + t.w) FROM " + TRIANGLE + " GROUP BY 1",
          "SELECT count(*), sum(t.w) FROM " + TRIANGLE + " AND r.w < s.w AND s.w <= t.w + 20",
          "SELECT count(*) FROM r, r s, r t WHERE r.b = s.a AND s.b = t.b AND r.a = t.a",
          "SELECT count(*) FROM r u, " + TRIANGLE + " AND u.a = s.b AND u.w = 3",
          "SELECT count(*) FROM "
              + TRIANGLE
              + " AND NOT EXISTS (SELECT 1 FROM t u WHERE u.a = r.b AND u.b = r.a)",
          "SELECT count(*), min(u.b) FROM r, s, t, r u WHERE r.b = s.a AND s.b = t.a AND t.b = u.b AND r.a = u.a");

  /** Where the keys begin: at the ends of their types too, which the codes' margins pass. */
  private static final List<String> FIRST_KEYS =
      List.of("0", "-20000", "2147463000", "-2147483647", "-9223372036854775807::BIGINT");

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7})
  void seededCyclesGiveDuckDbsAnswers(int seed) throws SQLException {
    Random random = new Random(seed);
    String sql = QUERIES.get(seed);
    String first = FIRST_KEYS.get(seed % FIRST_KEYS.size());
    Budget budget = Workloads.budget(MEMORY);
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      for (String table : List.of("r", "s", "t")) {
        // Edges are short, so that cycles abound, and then their ends are renamed.
        String key = "CASE WHEN hash(i, %d) %% 5000 > %d THEN %s + (%s) * 7919 %% 20000 END";
        Sql.execute(
            duckDb,
            ("CREATE TABLE %1$s AS SELECT %2$s a, %3$s b, (hash(i, %4$d) %% 100)::INT w"
                    + " FROM range(%5$d) g(i); COPY %1$s TO '%6$s'")
                .formatted(
                    table,
                    key.formatted(random.nextInt(), seed % 3 - 1, first, "i"),
                    key.formatted(
                        random.nextInt(),
                        -1,
                        first,
                        "i + (hash(i, " + random.nextInt() + ") % 40)::INT"),
                    random.nextInt(),
                    random.nextInt(120_000, 200_000),
                    folder.resolve(table + ".csv")));
      }
      try (Connection ours = connect(budget, "")) {
        assertThat(Workloads.comparable(sql, Sql.rows(ours, sql)))
            .isNotEmpty()
            .doesNotContain("0")
            .isEqualTo(Workloads.comparable(sql, Sql.rows(duckDb, sql)));
      }
    }
    assertThat(budget.usage().subBoxes()).isGreaterThan(4);
    Workloads.assertNothingLeaked(budget);
  }

  @Test
  void aSweepReadsLess() throws IOException, SQLException {
    long triangles = Graph.write(folder.resolve("e.csv"), 600_000, false);
    long[] read = new long[2];
    for (int off = 0; off < read.length; off++) {
      Budget budget = Workloads.budget(MEMORY);
      try (Connection ours = connect(budget, off == 0 ? "" : "disable=kept-indexes")) {
        assertThat(Sql.rows(ours, Graph.TRIANGLES)).containsExactly(String.valueOf(triangles));
      }
      read[off] = budget.usage().readBytes();
    }
    assertThat(read[0]).isLessThan(read[1] * 9 / 10);
  }

  private Connection connect(Budget budget, String settings) throws SQLException {
    return Sql.connect(
        "joins=always;memory=" + budget.limit() + ";data=" + folder + ";" + settings);
  }
}
