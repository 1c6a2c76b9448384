package io.hyperrect.planner;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.driver.Hyperrect;
import io.hyperrect.support.Answers;
import io.hyperrect.support.Host;
import io.hyperrect.support.HostTable;
import java.sql.SQLException;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.tools.Program;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What {@code joins=auto} chooses over a host's tables, whose rows the node must first copy. */
class CostChoiceTest {
  private static final String NODE = "HeteroHyperRectangleJoin(";
  private static final String JOIN = "SELECT l.v, r.v FROM l JOIN r ON l.k = r.k";
  private static final HostTable TABLE =
      HostTable.of("k,v", 30, i -> new Object[] {i % 7 == 0 ? null : i % 10, i});

  private Host host;

  @BeforeEach
  void createHost() throws SQLException {
    host = new Host();
  }

  @AfterEach
  void closeHost() throws SQLException {
    host.close();
  }

  @Test
  void aLargeTableStreamsPastASmallOneButNotPastAnEqualOrALargeOne() {
    assertThat(plan("1", 1e3, 1e6)).doesNotContain(NODE);
    assertThat(plan("1", 1e4, 1e4)).contains(NODE);
    assertThat(plan("1", 1e5, 1e8)).contains(NODE);
  }

  @Test
  void theSmallTableIsTheOneThatIsHashed() {
    // Calcite's hash join builds on its right input, which is printed last.
    assertThat(plan("1", 1e3, 1e6)).containsSubsequence("HashJoin(", "host, r]", "host, l]");
    assertThat(plan("1", 1e6, 1e3)).containsSubsequence("HashJoin(", "host, l]", "host, r]");
  }

  @Test
  void theChoiceFlipsWithTheWeightsButNotWithTheirScale() {
    for (String scale : new String[] {"", "00", "e-3"}) {
      assertThat(plan("50#,1#,1#,1#".replace("#", scale), 2e3, 1e4)).doesNotContain(NODE);
      assertThat(plan("1#,1#,1#,1#".replace("#", scale), 2e3, 1e4)).contains(NODE);
    }
  }

  @Test
  void withoutSizesTheNodeIsChosen() {
    assertThat(plan("1", null, 1e6)).contains(NODE);
  }

  @Test
  void bothChoicesGiveTheSameRows() throws SQLException {
    String sql = JOIN + " AND l.v <> r.v LEFT JOIN l x ON x.v = r.v + 20";
    host.schema().add("l", TABLE.claiming(1e2));
    host.schema().add("r", TABLE.claiming(1e6));
    assertThat(host.explain(program("1", "auto"), JOIN)).doesNotContain(NODE);
    for (String query : new String[] {JOIN, sql}) {
      assertThat(host.explain(program("1", "always"), query)).contains(NODE);
      Answers.assertSameInAnyOrder(
          host.run(host.plan(program("1", "auto"), query)),
          host.run(host.plan(program("1", "always"), query)));
    }
  }

  @Test
  void keysThatCalciteHashesWronglyStayInTheNode() throws SQLException {
    HostTable zeros =
        HostTable.of("k,v", 2, i -> new Object[] {i == 0 ? 0.0 : -0.0, 1.0})
            .withType(SqlTypeName.DOUBLE);
    host.schema().add("l", zeros.claiming(1e3));
    host.schema().add("r", zeros.claiming(1e6));
    assertThat(host.run(host.plan(program("1", "auto"), JOIN))).hasSize(4);
  }

  private String plan(String weights, Double leftRows, Double rightRows) {
    host.schema().add("l", TABLE.claiming(leftRows));
    host.schema().add("r", TABLE.claiming(rightRows));
    return host.explain(program(weights, "auto"), JOIN);
  }

  private static Program program(String weights, String joins) {
    return Hyperrect.builder().set("machines", weights).set("joins", joins).build().program();
  }
}
