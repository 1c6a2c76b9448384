package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Statements for faults to strike, and their answers by DuckDB. {@code -Dfaults.listing=5000000}
 * gives the listing about so many rows.
 */
final class FaultCases implements AutoCloseable {
  private static final int EDGES = 40_000;
  private static final int VERTICES = 4000;
  private static final int LISTED_ROWS = Integer.getInteger("faults.listing", 40_000);

  /** What a statement does. */
  enum Kind {
    AGGREGATE(
        "SELECT COUNT(*), SUM(a.w * b.w), MIN(c.s) " + Fixtures.TRIANGLES,
        "SELECT a.s, COUNT(*), SUM(b.w) FROM e a JOIN e b ON a.d = b.s AND a.w < b.w GROUP BY a.s",
        "SELECT n, COUNT(*), SUM(t) FROM (SELECT s, w, COUNT(*) n, SUM(d) t FROM e GROUP BY s, w) g GROUP BY n",
        "SELECT COUNT(*), SUM(a.w) FROM e a, e b WHERE a.w < 3 AND b.w < 3 AND a.s < b.d"),
    WINDOW(
        "SELECT s, d, RANK() OVER (PARTITION BY s ORDER BY w), SUM(d) OVER (PARTITION BY w ORDER BY s) FROM e",
        "SELECT place, COUNT(*) FROM (SELECT ROW_NUMBER() OVER (PARTITION BY a.s ORDER BY b.w) place FROM e a JOIN e b ON a.d = b.s AND b.w < 20) r GROUP BY place"),
    RECURSION(
        "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT d FROM r JOIN e ON s = n AND w < 25) SELECT COUNT(*), SUM(n) FROM r",
        "WITH RECURSIVE r(n, hops) AS (SELECT d, 0 FROM e WHERE s < 3 UNION ALL SELECT d, hops + 1 FROM r JOIN e ON s = n WHERE hops < 3) SELECT hops, COUNT(*), SUM(n) FROM r GROUP BY hops"),
    LISTING(
        "SELECT a.s, a.w, b.d FROM e a JOIN e b ON a.d - a.d %% %d = b.s - b.s %% %1$d AND b.w < %d"
            .formatted(
                1 + LISTED_ROWS / 400_000,
                100L * LISTED_ROWS / 400_000 / (1 + LISTED_ROWS / 400_000) + 1)),
    COPY(
        "SELECT a.s, a.w, b.d FROM e a JOIN e b ON a.d = b.s AND b.w < 10",
        "SELECT d, s, w FROM e ORDER BY d");

    private final List<String> queries;

    Kind(String... queries) {
      this.queries = List.of(queries);
    }
  }

  /** The same for two results with the same rows, in any order. */
  record Digest(long rows, long sum) {}

  /** One seed's choices. The fault strikes when this share of the statement's work is done. */
  record Case(
      int seed, Fault fault, Kind kind, String sql, String disabled, int victim, double moment) {
    /** Seeds in a row have each of the faults in each kind of statement. */
    static Case of(int seed, int workers, List<Fault> faults) {
      SplittableRandom random = new SplittableRandom(seed);
      Kind kind =
          Kind.values()[(seed % faults.size() + seed / faults.size()) % Kind.values().length];
      return new Case(
          seed,
          faults.get(seed % faults.size()),
          kind,
          kind.queries.get(random.nextInt(kind.queries.size())),
          List.of("", "local-reads", "local-reads,small-inputs", "small-inputs")
              .get(random.nextInt(4)),
          random.nextInt(workers),
          random.nextDouble());
    }
  }

  private final Path root;
  private final Connection duckDb;
  private final Map<String, Digest> expected = new HashMap<>();
  private int copies;

  /** Writes the table e into a data root. */
  FaultCases(Path root) throws IOException, SQLException {
    this.root = root;
    duckDb = Fixtures.reference(Fixtures.edges(root.resolve("e"), 12, EDGES, VERTICES));
  }

  Path table() {
    return root.resolve("e");
  }

  /** Runs a case's statement, fails unless its answer is exact, and returns its warnings. */
  List<String> check(Case own, Connection connection) throws SQLException {
    Sql.execute(connection, "SET disable = '" + own.disabled + "'");
    try (Statement statement = connection.createStatement();
        Statement reference = duckDb.createStatement()) {
      statement.setQueryTimeout(300);
      Digest found;
      if (own.kind == Kind.COPY) {
        Path target = root.resolve(".copy" + copies++);
        long count =
            statement.executeLargeUpdate(
                "COPY (%s) TO '%s/' (FORMAT parquet)".formatted(own.sql, target));
        found = digest(reference.executeQuery("FROM '" + target + "/*.parquet'"));
        assertThat(count).isEqualTo(found.rows);
      } else {
        found = digest(statement.executeQuery(own.sql));
      }
      if (!expected.containsKey(own.sql)) {
        expected.put(own.sql, digest(reference.executeQuery(own.sql)));
      }
      assertThat(found).as("%s", own).isEqualTo(expected.get(own.sql));
      return Fixtures.warnings(statement);
    } catch (SQLException e) {
      throw new AssertionError(own.toString(), e);
    }
  }

  @Override
  public void close() throws SQLException {
    duckDb.close();
  }

  private static Digest digest(ResultSet result) throws SQLException {
    int width = result.getMetaData().getColumnCount();
    long rows = 0;
    long sum = 0;
    for (; result.next(); rows++) {
      long hash = 0;
      for (int column = 1; column <= width; column++) {
        hash = new SplittableRandom(hash + result.getLong(column)).nextLong();
      }
      sum += hash;
    }
    return new Digest(rows, sum);
  }
}
