package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Faults in whole queries on fake workers. {@code -Dfaults.runs=200} is the long form of the seeded
 * runs, and {@code -Dfaults.first} is the first seed.
 */
@Timeout(3000)
class SchedulerTest {
  private static final int CHAIN_LENGTH = 6;
  private static final String CHAIN =
      "SELECT COUNT(*), SUM(t0.a * t5.b) FROM t0"
          + IntStream.range(1, CHAIN_LENGTH)
              .mapToObj(link -> " JOIN t%d ON t%d.b = t%1$d.a".formatted(link, link - 1))
              .collect(Collectors.joining());

  /** A sweep strikes at about so many of a query's moments. {@code -Dfaults.moments} has more. */
  private static final int MOMENTS = Integer.getInteger("faults.moments", 8);

  @TempDir private static Path folder;
  private static Path small;
  private static Connection duckDb;
  private static FaultCases cases;

  @BeforeAll
  static void load() throws IOException, SQLException {
    small = folder.resolve("small");
    duckDb = Fixtures.reference(Fixtures.edges(small.resolve("e"), 12, 1800, 200));
    for (int link = 0; link < CHAIN_LENGTH; link++) {
      Sql.execute(
          duckDb,
          "CREATE TABLE t%d AS SELECT i::INT a, (i * 7 + %1$d)::INT %% 3000 b FROM range(3000) r(i); COPY t%1$d TO '%s'"
              .formatted(link, small.resolve("t" + link + ".csv")));
    }
    cases = new FaultCases(folder.resolve("large"));
  }

  @AfterAll
  static void close() throws SQLException {
    duckDb.close();
    cases.close();
  }

  static Stream<Arguments> sweeps() {
    String sent = "local-reads";
    return Stream.of(
        Arguments.of(sent, "SELECT a.s, a.w, b.d FROM e a JOIN e b ON a.d = b.s"),
        Arguments.of(sent, CHAIN),
        Arguments.of(sent, "SELECT s, COUNT(*), SUM(w) FROM e GROUP BY s"),
        Arguments.of(
            sent,
            "SELECT a.w, b.d FROM e a, e b WHERE a.w < 9 AND b.w < 9 AND a.s < b.d ORDER BY 1, 2"),
        Arguments.of("", "SELECT a.w, b.d FROM e a, e b WHERE a.w < 9 AND b.w < 9 AND a.s < b.d"),
        Arguments.of(
            "small-inputs",
            "SELECT w, COUNT(*) FROM e JOIN (SELECT * FROM t0 WHERE a < 90) t ON d = a LEFT JOIN t1 ON t1.a = t.b GROUP BY w"),
        Arguments.of(
            sent + ",small-inputs",
            "SELECT w, b FROM e JOIN (SELECT * FROM t0 WHERE a < 20) t ON d = a"),
        Arguments.of(
            sent,
            "WITH g AS (SELECT d, MAX(w) m FROM e GROUP BY d) SELECT x.d, y.d FROM g x JOIN g y ON x.m = y.m ORDER BY 1, 2 LIMIT 20"),
        Arguments.of(
            "",
            "WITH RECURSIVE r(n, hops) AS (SELECT 1, 0 UNION SELECT d, hops + 1 FROM r JOIN e ON s = n WHERE hops < 2) SELECT n, hops FROM r"),
        Arguments.of(
            "small-inputs",
            "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT d FROM r JOIN e ON s = n AND w < 20) SELECT n FROM r ORDER BY n"));
  }

  @ParameterizedTest
  @MethodSource("sweeps")
  void aWorkerMayDieOrBeStoppedAtAnyMessage(String disabled, String sql) throws SQLException {
    List<List<Object>> expected = Answers.of(duckDb, sql);
    int moments = 1;
    int survived = 0;
    for (int run = 0; run <= Math.min(moments, MOMENTS); run++) {
      try (FakeCluster cluster = new FakeCluster(small, 3, 2, 2, 1);
          Connection connection = cluster.connect("disable=" + disabled);
          Statement statement = connection.createStatement()) {
        if (run > 0) {
          cluster.plan(
              run % 3 == 0 ? Fault.STOP : Fault.KILL,
              0,
              1 + (run - 1) * moments / Math.min(moments, MOMENTS));
        }
        List<List<Object>> rows = Answers.of(statement.executeQuery(sql));
        if (sql.contains("ORDER BY")) {
          Answers.assertSameInOrder(rows, expected);
        } else {
          Answers.assertSameInAnyOrder(rows, expected);
        }
        moments = run == 0 ? cluster.moments(0) : moments;
        survived +=
            Fixtures.warnings(statement).stream()
                        .filter(each -> each.startsWith("Worker w0"))
                        .count()
                    > 0
                ? 1
                : 0;
      }
    }
    assertThat(survived).isGreaterThan(2);
  }

  @Test
  void everyFaultAtARandomMomentLeavesTheAnswerExact() throws SQLException {
    int first = Integer.getInteger("faults.first", 0);
    int runs = Integer.getInteger("faults.runs", 10);
    Map<List<String>, Integer> lengths = new HashMap<>();
    Multiset<Fault> struck = EnumMultiset.create(Fault.class);
    for (int seed = first; seed < first + runs; seed++) {
      FaultCases.Case own = FaultCases.Case.of(seed, 3, List.of(Fault.values()));
      List<String> key = List.of(own.sql(), own.disabled());
      try (FakeCluster cluster = new FakeCluster(cases.table().getParent(), 4, 2, 1);
          Connection connection = cluster.connect("")) {
        if (!lengths.containsKey(key)) {
          cases.check(own, connection);
          lengths.put(key, cluster.moments(2));
        }
        cluster.plan(own.fault(), own.victim(), 1 + (int) (own.moment() * lengths.get(key)));
        List<String> warnings = cases.check(own, connection);
        boolean hasStruck =
            switch (own.fault()) {
              case SLOW -> cluster.worker(own.victim()).hasPaused();
              case ADD -> cluster.workers().size() > 3 && cluster.worker(3).runs.sum() > 0;
              default -> !warnings.isEmpty();
            };
        struck.add(own.fault(), hasStruck ? 1 : 0);
      }
    }
    System.out.printf("Of %d faults on fake workers %d struck: %s%n", runs, struck.size(), struck);
    assertThat(struck).isNotEmpty();
  }

  @Test
  void theBoxOfALostWorkerIsSharedByAllOthers() throws SQLException {
    String sql = "SELECT SUM(a.w * b.w) FROM e a JOIN e b ON a.d = b.s";
    try (FakeCluster cluster = new FakeCluster(small, 9, 1, 1);
        Connection connection = cluster.connect("disable=skew-handling")) {
      // It has read both atoms and been surveyed, and dies as its box is to be filled.
      cluster.plan(Fault.KILL, 0, 7);
      List<List<Object>> report = Answers.of(connection, "EXPLAIN ANALYZE " + sql);
      double all =
          Double.parseDouble(Sql.rows(duckDb, sql.replace("SUM(a.w * b.w)", "COUNT(*)")).get(0));
      assertThat(report.stream().map(row -> ((Number) row.get(10)).doubleValue()).toList())
          .satisfiesExactly(
              lost -> assertThat(lost).isZero(),
              one -> assertThat(one).isBetween(0.3 * all, 0.7 * all),
              other -> assertThat(other).isBetween(0.3 * all, 0.7 * all));
    }
  }

  @Test
  void idleWorkersTakeOverTheSplitsOfASlowOne() throws SQLException {
    try (FakeCluster cluster = new FakeCluster(small, 10, 1);
        Connection connection = cluster.connect("")) {
      cluster.plan(Fault.SLOW, 0, 1);
      assertThat(scannedRows(connection, "SELECT SUM(w) FROM e"))
          .hasEntrySatisfying("w1", rows -> assertThat(rows).isGreaterThan(600));
    }
  }

  @Test
  void anOverdueBoxIsDividedAndItsWorkerGetsLessInTheNextQuery() throws SQLException {
    String sql = "SELECT COUNT(*), SUM(a.w * b.w) FROM e a JOIN e b ON a.d = b.s";
    try (FakeCluster cluster = new FakeCluster(cases.table().getParent(), 1, 1, 1);
        Connection connection = cluster.connect("disable=small-inputs,skew-handling");
        Statement statement = connection.createStatement()) {
      List<String> expected = Sql.rows(connection, sql);
      cluster.worker(0).stallInJoins();
      assertThat(Sql.rows(statement.executeQuery(sql))).isEqualTo(expected);
      assertThat(Fixtures.warnings(statement))
          .contains("Worker w0 was late, and others did its work again");
      List<Double> predicted =
          Answers.of(connection, "EXPLAIN ANALYZE " + sql).stream()
              .map(row -> ((Number) row.get(4)).doubleValue())
              .toList();
      assertThat(predicted.get(0)).isLessThan(0.6 * predicted.get(1));
    }
  }

  @Test
  void aWorkerThatIsStoppedHandsOverAndNothingIsReadTwice() throws SQLException {
    try (FakeCluster cluster = new FakeCluster(small, 1, 1, 1);
        Connection connection = cluster.connect("");
        Statement statement = connection.createStatement()) {
      cluster.plan(Fault.STOP, 0, 2);
      String sql = "SELECT s, SUM(w) FROM e GROUP BY s";
      Answers.assertSameInAnyOrder(
          Answers.of(statement.executeQuery(sql)), Answers.of(duckDb, sql));
      assertThat(Fixtures.warnings(statement))
          .containsExactly("Worker w0 was stopped, and handed its part over to others");
      // One scan each, and then one partition for each of those that stay.
      assertThat(cluster.workers())
          .extracting(worker -> worker.runs.sum())
          .containsExactly(1L, 2L, 2L);
    }
  }

  @Test
  void aWorkerThatJoinsTakesPartInTheNextStage() throws SQLException {
    try (FakeCluster cluster = new FakeCluster(small, 1, 1);
        Connection connection = cluster.connect("")) {
      cluster.plan(Fault.ADD, 0, 1);
      String sql = "SELECT s, SUM(w) FROM e GROUP BY s";
      Answers.assertSameInAnyOrder(Answers.of(connection, sql), Answers.of(duckDb, sql));
      assertThat(cluster.worker(2).runs.sum()).isPositive();
    }
  }

  @Test
  void losingTheLastWorkerNamesIt() throws SQLException {
    try (FakeCluster cluster = new FakeCluster(small, 1);
        Connection connection = cluster.connect("")) {
      cluster.plan(Fault.KILL, 0, 3);
      assertThat(Sql.failure(connection, "SELECT a.s, b.d FROM e a, e b").getMessage())
          .contains("Every worker was lost", "w0 (it was killed)");
    }
  }

  private static Map<String, Long> scannedRows(Connection connection, String sql)
      throws SQLException {
    Map<String, Long> rows = new HashMap<>();
    try (Statement statement = connection.createStatement();
        ResultSet report = statement.executeQuery("EXPLAIN ANALYZE VERBOSE " + sql)) {
      while (report.next()) {
        if (report.getString("operator").startsWith("Scan")) {
          rows.merge(report.getString("machine"), report.getLong("rows"), Long::sum);
        }
      }
    }
    return rows;
  }
}
