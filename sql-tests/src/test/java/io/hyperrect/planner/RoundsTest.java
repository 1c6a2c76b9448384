package io.hyperrect.planner;

import static io.hyperrect.planner.Chains.loads;
import static io.hyperrect.planner.Chains.sum;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.jdbc.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Joins in several rounds on 17 unequal machines. */
class RoundsTest {
  private static final String WEIGHTS = "4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1";
  private static final double TOTAL_WEIGHT = 28;

  private static Chains chains;
  private static Connection ours;
  private static Connection always;
  private static Connection oneRound;

  @BeforeAll
  static void load(@TempDir Path folder) throws SQLException {
    chains = new Chains(folder);
    ours = Sql.connect("machines=" + WEIGHTS + ";data=" + folder);
    always = Sql.connect("joins=always;machines=" + WEIGHTS + ";data=" + folder);
    oneRound = Sql.connect("disable=several-rounds;machines=" + WEIGHTS + ";data=" + folder);
  }

  @AfterAll
  static void close() throws SQLException {
    chains.close();
    ours.close();
    always.close();
    oneRound.close();
  }

  @ParameterizedTest
  @EnumSource
  void aChainIsWithinFivePercentOfTheBestBinaryPlan(Chains.Need need) throws SQLException {
    chains.checkLoad(ours, oneRound, TOTAL_WEIGHT, need);
  }

  @Test
  void aChainIsSplitAlikeWithJoinsAlways() throws SQLException {
    String sql = Chains.query("count(*)");
    assertThat(Sql.explain(always, sql)).contains("rounds=[7]").isEqualTo(Sql.explain(ours, sql));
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
    chains.checkRandomTrees(ours, 0, 25);
  }
}
