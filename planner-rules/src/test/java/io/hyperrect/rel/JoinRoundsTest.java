package io.hyperrect.rel;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.plan.RelOptUtil;
import org.junit.jupiter.api.Test;

/** Which joins are split into rounds. */
class JoinRoundsTest {
  private static final String MANY = "4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1";

  private final Plans plans =
      new Plans()
          .table("keyed", 1e6, 1e6, 1e6)
          .table("repeating", 1e6, 5e5, 5e5)
          .table("tiny", 100, 100, 100);

  @Test
  void aChainOfKeysBecomesBinaryRoundsThatKeepOnlyWhatIsNeeded() {
    List<HeteroHyperRectangleJoin> rounds = rounds(MANY, chain("keyed", 8, ""));
    assertThat(rounds).hasSize(7);
    assertThat(rounds).allMatch(round -> round.getRowType().getFieldCount() == 1);
    // Six rounds of 12 MB and one of 8 MB, over a total weight of 28.
    assertThat(RelOptUtil.toString(rounds.get(0))).contains("rounds=[7], summed_load=[2857000]");
  }

  @Test
  void theWeightsScaleChangesNothing() {
    String sql = chain("keyed", 6, "");
    assertThat(rounds("400,200,100", sql)).hasSameSizeAs(rounds("4,2,1", sql));
    assertThat(rounds(MANY.replace(",", "e-4,") + "e-4", sql)).hasSize(5);
  }

  @Test
  void fewMachinesGetFewerRounds() {
    assertThat(rounds("1", chain("keyed", 8, ""))).hasSize(1);
    assertThat(rounds("2,1", chain("keyed", 8, ""))).hasSizeLessThan(7);
  }

  @Test
  void smallTablesJoinsThatMayGrowAndCyclesStayOneRound() {
    assertThat(rounds(MANY, chain("tiny", 8, ""))).hasSize(1);
    assertThat(rounds(MANY, chain("repeating", 8, ""))).hasSize(1);
    assertThat(rounds(MANY, chain("keyed", 3, " WHERE t2.b = t0.a"))).hasSize(1);
  }

  @Test
  void aFilterDoesNotMakeAColumnAKey() {
    String filtered = "(SELECT * FROM repeating WHERE a + b = 7)";
    assertThat(rounds(MANY, chain(filtered, 8, ""))).hasSize(1);
  }

  @Test
  void aChainThatHangsFromACycleRunsBeforeIt() {
    List<HeteroHyperRectangleJoin> rounds =
        rounds(MANY, chain("keyed", 8, " WHERE t2.b = t0.a").replace("t2.b = t3.a", "t2.a = t3.a"));
    assertThat(rounds.get(0).getInputs()).hasSize(4);
    assertThat(rounds).hasSize(5);
  }

  private static String chain(String table, int length, String where) {
    return IntStream.range(1, length)
        .mapToObj(i -> " JOIN %s t%d ON t%d.b = t%d.a".formatted(table, i, i - 1, i))
        .collect(joining("", "SELECT count(*) FROM " + table + " t0", where));
  }

  private List<HeteroHyperRectangleJoin> rounds(String weights, String sql) {
    HeteroHyperRectangleJoin node = plans.node(weights, sql);
    return Plans.nodes(JoinRounds.split(node, Plans.metadata(node)));
  }
}
