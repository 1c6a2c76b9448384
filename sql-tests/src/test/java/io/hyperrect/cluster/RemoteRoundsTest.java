package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.hyperrect.driver.jdbc.JdbcStatement;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.planner.Chains;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Joins in several rounds on workers, of which the last has no data root. {@code
 * -Drounds.weights=4,4,3,...} starts others.
 */
@Timeout(900)
class RemoteRoundsTest {
  private static final String[] WEIGHTS =
      System.getProperty("rounds.weights", "3,2,2,1").split(",");

  @TempDir private static Path folder;
  private static final List<WorkerProcess> WORKERS = new ArrayList<>();
  private static Path root;
  private static Chains chains;

  @BeforeAll
  static void start() throws IOException, SQLException {
    root = Files.createDirectory(folder.resolve("root"));
    for (String weight : WEIGHTS) {
      WORKERS.add(
          WORKERS.size() < WEIGHTS.length - 1
              ? WorkerProcess.start(folder, "--weight", weight, "--data-root", root.toString())
              : WorkerProcess.start(folder, "--weight", weight));
    }
    chains = new Chains(root);
  }

  @AfterAll
  static void stop() throws SQLException {
    WORKERS.forEach(WorkerProcess::close);
    chains.close();
  }

  @AfterEach
  void nothingIsLeft() {
    Fixtures.awaitIdle(WORKERS);
  }

  @ParameterizedTest
  @EnumSource
  void aChainIsWithinFivePercentOfTheBestBinaryPlan(Chains.Need need) throws SQLException {
    try (Connection ours = connect(WORKERS, "");
        Connection oneRound = connect(WORKERS, "disable=several-rounds")) {
      double weight = Arrays.stream(WEIGHTS).mapToDouble(Double::parseDouble).sum();
      chains.checkLoad(ours, oneRound, weight, need);
    }
  }

  @Test
  void randomTreesOfJoinsGiveDuckDbsAnswers() throws SQLException {
    try (Connection ours = connect(WORKERS, "")) {
      chains.checkRandomTrees(ours, 100, 10);
    }
  }

  @Test
  void resultsThatSpillAndTablesThatTheCoordinatorSendsGiveTheSame()
      throws IOException, SQLException {
    Path elsewhere = Files.createDirectory(folder.resolve("elsewhere"));
    try (Connection ours = connect(WORKERS, "disable=in-memory;data-root=" + elsewhere)) {
      assertThat(Sql.explain(ours, Chains.query("count(*)"))).doesNotContain(": workers");
      chains.checkRandomTrees(ours, 200, 4);
    }
  }

  @Test
  void noResultOfARoundPassesThroughTheCoordinator() throws IOException, SQLException {
    String sql = Chains.query("sum(t0.a % 7 * t7.b)");
    try (Relay relay = new Relay(WORKERS.get(0).address());
        Connection ours =
            Sql.connect(
                "joins=always;data=%s;%s;cluster=%s,%s"
                    .formatted(
                        root,
                        WorkerProcess.PATIENT,
                        relay.address(),
                        WorkerProcess.addresses(WORKERS.subList(1, WORKERS.size()))))) {
      assertThat(Sql.explain(ours, sql)).contains("round_order=[");
      // Samples for skew are all that would come near the size of the rows.
      Sql.execute(ours, "SET disable = 'skew-handling,dense-inputs'");
      assertThat(Sql.rows(ours, sql)).isEqualTo(Sql.rows(chains.reference(), sql));
      assertThat(relay.bytes()).isBetween(1_000L, 100_000L);
    }
  }

  @Test
  void aWorkerLostBetweenRoundsLeavesTheAnswerExact() throws SQLException {
    String sql = Chains.query("sum(t0.a % 7 * t7.b), count(*)");
    try (WorkerProcess victim = WorkerProcess.start(folder, "--weight", "3");
        Connection ours = connect(with(victim), "");
        Statement statement = ours.createStatement()) {
      AtomicInteger ended = new AtomicInteger();
      statement
          .unwrap(JdbcStatement.class)
          .reportJoinsTo(
              round -> {
                if (ended.incrementAndGet() == 2) {
                  victim.close();
                }
              });
      assertThat(Sql.rows(statement.executeQuery(sql)))
          .isEqualTo(Sql.rows(chains.reference(), sql));
      assertThat(ended).hasValueGreaterThan(4);
    }
  }

  @Test
  void aWorkerLostInTheLastRoundOfAListingRepeatsNoRow() throws SQLException {
    // Long values fill the buffers with few rows, so that the workers pause with rows to go.
    String sql = Chains.query("t0.a, t7.b, REPEAT('x', 300 + t0.few + t7.few)");
    Multiset<String> rows = HashMultiset.create();
    try (WorkerProcess victim = WorkerProcess.start(folder, "--weight", "9");
        Connection ours = connect(with(victim), "");
        Statement statement = ours.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      assertThat(result.next()).isTrue();
      rows.add(result.getString(1) + "|" + result.getString(2) + "|" + result.getString(3));
      victim.close();
      rows.addAll(Sql.rows(result));
    }
    assertThat(rows.equals(HashMultiset.create(Sql.rows(chains.reference(), sql)))).isTrue();
  }

  @Test
  void aLimitAndAnErrorFreeAllRounds() throws SQLException {
    try (Connection ours = connect(WORKERS, "")) {
      assertThat(Sql.rows(ours, Chains.query("t0.a, t7.b") + " LIMIT 3")).hasSize(3);
      assertThatThrownBy(() -> Sql.rows(ours, Chains.query("sum(t0.a / t7.b)")))
          .hasMessageContaining("Division by zero");
    }
  }

  private static List<WorkerProcess> with(WorkerProcess another) {
    List<WorkerProcess> all = new ArrayList<>(WORKERS);
    all.add(another);
    return all;
  }

  private static Connection connect(List<WorkerProcess> workers, String settings)
      throws SQLException {
    return Sql.connect(
        "joins=always;data=%s;cluster=%s;%s;%s"
            .formatted(root, WorkerProcess.addresses(workers), WorkerProcess.PATIENT, settings));
  }
}
