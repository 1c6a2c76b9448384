package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What crosses the links of fake workers, and what stays where it is. */
@Timeout(600)
class LocalityTest {
  private static final String STAR =
      "SELECT kind, COUNT(*), SUM(w) FROM e JOIN v ON d = id WHERE kind < %d GROUP BY kind";

  @TempDir private static Path root;
  private static Connection duckDb;
  private final FakeCluster cluster = new FakeCluster(root, 4, 2, 1, 1);

  @BeforeAll
  static void load() throws IOException, SQLException {
    duckDb = Fixtures.reference(Fixtures.edges(root.resolve("e"), 16, 320_000, 20_000));
    Sql.execute(
        duckDb,
        "CREATE TABLE v AS SELECT i::INT id, (i % 50)::INT kind, 'vertex ' || i AS name FROM range(20000) r(i); COPY v TO '"
            + root.resolve("v.csv")
            + "'");
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
  }

  @AfterEach
  void nothingIsLeft() {
    cluster.close();
  }

  @Test
  void factsStayInPlaceAndEachWorkerReadsTheDimension() throws SQLException {
    long little = sent("", STAR.formatted(50));
    long dimension = sent("local-reads", STAR.formatted(50));
    long facts = sent("local-reads,in-place-joins", STAR.formatted(50));
    assertThat(little).isLessThan(60_000);
    assertThat(dimension).isBetween(little + 30_000, facts / 2);
  }

  @Test
  void runtimeFiltersAndPartialAggregatesActBeforeRowsAreSent() throws SQLException {
    String tiled = "local-reads,in-place-joins";
    assertThat(sent(tiled, STAR.formatted(1)))
        .isLessThan(sent(tiled + ",key-sieves", STAR.formatted(1)) / 5);
    assertThat(sent("", "SELECT w, SUM(s) FROM e GROUP BY w")).isLessThan(40_000);
  }

  @Test
  void linksCarryBytesInProportionToTheWeights() throws SQLException {
    sent(
        "adaptive-weights",
        "SELECT MAX(t) FROM (SELECT SUM(w) OVER (PARTITION BY s ORDER BY d) t FROM e) r");
    double unit = (double) cluster.receivedBytes() / 8;
    assertThat(cluster.workers())
        .allSatisfy(
            worker ->
                assertThat(
                        worker.receivedBytes.doubleValue() / worker.profile.statedCost().weight())
                    .isLessThan(1.1 * unit));
  }

  @Test
  void textIsCompressed() throws SQLException {
    String sql = "SELECT COUNT(*) FROM (SELECT DISTINCT 'the edge from ' || s AS t FROM e) r";
    assertThat(sent("", sql)).isLessThan(sent("link-compression", sql) / 2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT s, name, w FROM e JOIN v ON d = id ORDER BY w DESC, s, name LIMIT 10",
        "SELECT s, d, SUM(w) t FROM e GROUP BY s, d ORDER BY t DESC, s, d LIMIT 10",
        "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT d FROM r JOIN e ON s = n AND w < 12) SELECT COUNT(*), SUM(n) FROM r"
      })
  void theCoordinatorHearsOnlyTheResultAndStatistics(String sql) throws SQLException {
    sent("", sql);
    assertThat(cluster.repliedBytes()).isBetween(100L, 100_000L);
  }

  @Test
  void aLimitStillEndsAnEndlessRecursion() throws SQLException {
    try (Connection connection = cluster.connect("")) {
      assertThat(
              Sql.rows(
                  connection,
                  "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT id FROM r JOIN v ON id = n) SELECT COUNT(*) FROM (SELECT n FROM r LIMIT 3) few"))
          .containsExactly("3");
    }
  }

  @Test
  void aKeptTableStaysOnTheWorkersAndOutlivesThemOneByOne() throws SQLException {
    String create = "CREATE OR REPLACE TABLE k AS SELECT s, d, NULLIF(w, 7) AS w FROM e";
    String sql = "SELECT kind, COUNT(w), SUM(s) FROM k JOIN v ON d = id GROUP BY kind";
    Sql.execute(duckDb, create);
    try (Connection connection = cluster.connect("")) {
      Sql.execute(connection, create);
      assertThat(Fixtures.sorted(connection, sql)).isEqualTo(Fixtures.sorted(duckDb, sql));
      assertThat(cluster.repliedBytes()).isLessThan(30_000);
      for (int victim = 0; victim < 2; victim++) {
        cluster.plan(Fault.KILL, victim, 2 + victim);
        assertThat(Fixtures.sorted(connection, sql)).isEqualTo(Fixtures.sorted(duckDb, sql));
        assertThat(Fixtures.sorted(connection, sql)).isEqualTo(Fixtures.sorted(duckDb, sql));
      }
      String listing = "SELECT s, w FROM k WHERE d = 5";
      assertThat(Fixtures.sorted(connection, listing)).isEqualTo(Fixtures.sorted(duckDb, listing));
      cluster.add(1, true);
      cluster.worker(2).suffer(Fault.KILL);
      cluster.worker(3).suffer(Fault.KILL);
      assertThat(Sql.failure(connection, sql).getMessage())
          .contains("no longer have a part of the table 'k'");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {".parquet", ".csv.gz", ".jsonl"})
  void workersWriteWhatTheCoordinatorWould(String ending) throws IOException, SQLException {
    String copy =
        "COPY (SELECT id, name AS \"a \"\"b\", kind * 1.50 AS price, kind / 3e0 AS id2, DATE '2024-02-28' + kind AS \"day\", TIMESTAMP '2024-01-01 10:00:00.000123' + kind * INTERVAL '1' HOUR AS t, NULLIF(kind, 3) > 4 AS big FROM v WHERE id < %d ORDER BY id) TO '%s/'";
    for (int rows : List.of(0, 3000)) {
      Path there = root.resolve(".there" + rows + ending);
      Path here = root.resolve(".here" + rows + ending);
      try (Connection connection = cluster.connect("");
          Connection alone = Sql.connect("data=" + root)) {
        Sql.execute(connection, copy.formatted(rows, there));
        Sql.execute(alone, copy.formatted(rows, here));
      }
      assertThat(MoreFiles.listFiles(there)).hasSize(rows == 0 ? 1 : 4);
      assertThat(Sql.rows(duckDb, "FROM '" + there + "/part-*" + ending + "'"))
          .hasSizeGreaterThanOrEqualTo(rows)
          .isEqualTo(Sql.rows(duckDb, "FROM '" + here + "/part-*" + ending + "'"));
    }
    assertThat(cluster.repliedBytes()).isLessThan(20_000);
  }

  @Test
  void aCopyThatFailsLeavesNothingAndOneThatWorkersCannotWriteIsWrittenHere()
      throws IOException, SQLException {
    Path parent = Files.createDirectory(root.resolve(".copies"));
    try (Connection connection = cluster.connect("")) {
      assertThat(
              Sql.failure(connection, "COPY (SELECT s / (d - 77) FROM e) TO '" + parent + "/out/'")
                  .getSQLState())
          .isEqualTo("22012");
      assertThat(parent.resolve("out")).doesNotExist();
      cluster.add(1, false);
      Sql.execute(
          connection, "COPY (SELECT w, COUNT(*) FROM e GROUP BY w) TO '" + parent + "/out/'");
      assertThat(MoreFiles.listFiles(parent.resolve("out"))).hasSize(1);
    }
  }

  /** The bytes that the workers receive for a query, whose answer it checks. */
  private long sent(String disabled, String sql) throws SQLException {
    long before = cluster.receivedBytes();
    try (Connection connection = cluster.connect("disable=" + disabled)) {
      Answers.assertSameInAnyOrder(Answers.of(connection, sql), Answers.of(duckDb, sql));
    }
    return cluster.receivedBytes() - before;
  }
}
