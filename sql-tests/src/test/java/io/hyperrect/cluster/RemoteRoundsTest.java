package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.planner.Chains;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Joins in several rounds on fake workers, of which the last has no data root. {@code
 * -Drounds.weights=4,4,3,...} has others.
 */
@Timeout(900)
class RemoteRoundsTest {
  private static final double[] WEIGHTS =
      Arrays.stream(System.getProperty("rounds.weights", "3,2,2,1").split(","))
          .mapToDouble(Double::parseDouble)
          .toArray();

  @TempDir private static Path root;
  @TempDir private static Path elsewhere;
  private static Chains chains;
  private final FakeCluster cluster =
      new FakeCluster(root, Arrays.copyOf(WEIGHTS, WEIGHTS.length - 1));

  @BeforeAll
  static void load() throws SQLException {
    chains = new Chains(root);
  }

  @AfterAll
  static void close() throws SQLException {
    chains.close();
  }

  @BeforeEach
  void addOneWithoutRoot() {
    cluster.add(WEIGHTS[WEIGHTS.length - 1], false);
  }

  @AfterEach
  void nothingIsLeft() {
    cluster.close();
  }

  @ParameterizedTest
  @EnumSource
  void aChainIsWithinFivePercentOfTheBestBinaryPlan(Chains.Need need) throws SQLException {
    // The best plan is that of the paper's model, in which no worker has any row at first.
    String sent = "data-root=" + elsewhere + ";disable=adaptive-weights";
    try (Connection ours = cluster.connect(sent);
        Connection oneRound = cluster.connect(sent + ",several-rounds")) {
      chains.checkLoad(ours, oneRound, Arrays.stream(WEIGHTS).sum(), need);
    }
  }

  @Test
  void randomTreesOfJoinsGiveDuckDbsAnswers() throws SQLException {
    try (Connection ours = cluster.connect("")) {
      chains.checkRandomTrees(ours, 100, 8);
    }
  }

  @Test
  void resultsThatSpillAndTablesThatTheCoordinatorSendsGiveTheSame() throws SQLException {
    try (Connection ours = cluster.connect("disable=in-memory;data-root=" + elsewhere)) {
      assertThat(Sql.explain(ours, Chains.query("count(*)"))).doesNotContain(": workers");
      chains.checkRandomTrees(ours, 200, 4);
    }
  }

  @Test
  void noResultOfARoundPassesThroughTheCoordinator() throws SQLException {
    String sql = Chains.query("sum(t0.a % 7 * t7.b)");
    // Samples for skew are all that would come near the size of the rows.
    try (Connection ours = cluster.connect("disable=skew-handling,dense-inputs")) {
      assertThat(Sql.explain(ours, sql)).contains("round_order=[");
      assertThat(Sql.rows(ours, sql)).isEqualTo(Sql.rows(chains.reference(), sql));
      assertThat(cluster.repliedBytes()).isBetween(1_000L, 100_000L);
    }
  }

  @Test
  void aWorkerLostInTheLastRoundOfAListingRepeatsNoRow() throws SQLException {
    // Long values fill the buffers with few rows, so that the workers pause with rows to go.
    String sql = Chains.query("t0.a, t7.b, REPEAT('x', 300 + t0.few + t7.few)");
    Multiset<String> rows = HashMultiset.create();
    try (Connection ours = cluster.connect("");
        Statement statement = ours.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      assertThat(result.next()).isTrue();
      rows.add(result.getString(1) + "|" + result.getString(2) + "|" + result.getString(3));
      cluster.worker(0).suffer(Fault.KILL);
      rows.addAll(Sql.rows(result));
    }
    assertThat(rows.equals(HashMultiset.create(Sql.rows(chains.reference(), sql)))).isTrue();
  }

  @Test
  void aLimitAndAnErrorFreeAllRounds() throws SQLException {
    try (Connection ours = cluster.connect("")) {
      assertThat(Sql.rows(ours, Chains.query("t0.a, t7.b") + " LIMIT 3")).hasSize(3);
      assertThatThrownBy(() -> Sql.rows(ours, Chains.query("sum(t0.a / t7.b)")))
          .hasMessageContaining("Division by zero");
    }
  }
}
