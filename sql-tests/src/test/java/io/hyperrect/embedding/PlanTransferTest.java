package io.hyperrect.embedding;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.driver.Hyperrect;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.ExpandJoinRule;
import io.hyperrect.rel.HeteroHyperRectangleJoin;
import io.hyperrect.support.Answers;
import io.hyperrect.support.Host;
import io.hyperrect.support.HostTable;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.externalize.RelJsonReader;
import org.apache.calcite.rel.externalize.RelJsonWriter;
import org.apache.calcite.rel.rel2sql.RelToSqlConverter;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlDialect;
import org.apache.calcite.sql.dialect.PostgresqlSqlDialect;
import org.apache.calcite.tools.RelBuilder;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A plan with the node leaves its planner: as JSON and back, and as SQL for another engine. */
class PlanTransferTest {
  private static final Machines MACHINES =
      Machines.fromJson(
          """
      [{"weight": 4}, {"name": "old", "cost": "power", "weight": 1, "exponent": 1.5},
       {"cost": "piecewise", "segments": [{"from": 0, "weight": 2}, {"from": 9, "weight": 0.5}]}]""");

  private Host host;

  static List<String> queries() {
    return List.of(
        "SELECT count(*) FROM e r, e s, e t WHERE r.b = s.a AND s.b = t.b AND r.a = t.a",
        "SELECT r.a, sum(s.b) FILTER (WHERE s.b > 4), max(s.b) FROM e r JOIN e s ON r.b = s.a GROUP BY r.a",
        "SELECT DISTINCT r.a FROM e r JOIN e s ON r.b IS NOT DISTINCT FROM s.b AND r.a < s.a",
        "SELECT r.a, t.n, t.n + 1 FROM e r JOIN e s ON r.b = s.a LEFT JOIN (SELECT a, count(*) AS n FROM e WHERE b > 5 GROUP BY a) t ON t.a = s.b AND t.n < r.a",
        "SELECT r.a FROM e r JOIN e s ON r.b = s.a WHERE s.b IN (SELECT a FROM e WHERE b IN (3, 4, 8))",
        "SELECT x.a, x.n FROM (SELECT r.a, count(*) AS n FROM e r JOIN e s ON r.b = s.a GROUP BY r.a) x JOIN e ON e.b = x.a WHERE x.n > 2");
  }

  @BeforeEach
  void createHost() throws SQLException {
    host = new Host();
    host.schema()
        .add(
            "e",
            HostTable.of(
                "a,b",
                24,
                i -> new Object[] {i / 2, i % 7 == 0 ? null : (i / 2 + 1 + i % 2) % 12}));
  }

  @AfterEach
  void closeHost() throws SQLException {
    host.close();
  }

  @ParameterizedTest
  @MethodSource("queries")
  void theNodeComesBackFromJson(String sql) throws IOException, SQLException {
    Hyperrect plugin = Hyperrect.builder().machines(MACHINES).set("joins", "always").build();
    RelNode plan = host.plan(plugin.rewrite(), sql);
    RelNode read = throughJson(plan);

    assertThat(nodes(read))
        .isNotEmpty()
        .zipSatisfy(
            nodes(plan),
            (actual, expected) -> {
              assertThat(actual.spec()).hasToString(expected.spec().toString());
              assertThat(RexUtil.types(actual.spec().projects()))
                  .isEqualTo(RexUtil.types(expected.spec().projects()));
              assertThat(actual.getRowType()).isEqualTo(expected.getRowType());
              assertThat(actual.spec().atoms()).isEqualTo(expected.spec().atoms());
              assertThat(actual.machines()).isEqualTo(MACHINES);
            });
    read.getCluster().getPlanner().addRule(plugin.converterRule());
    Answers.assertSameInAnyOrder(host.run(read), inDuckDb(sql));
  }

  @Test
  void aCostFunctionThatIsCodeDoesNotComeBack() {
    Machines own = new Machines(List.of(new MachineSpec("own", bytes -> bytes / 3)));
    RelNode plan =
        host.plan(
            Hyperrect.builder().machines(own).set("joins", "always").build().rewrite(),
            queries().get(0));
    assertThatThrownBy(() -> throughJson(plan)).hasMessageContaining("cost function");
  }

  @ParameterizedTest
  @MethodSource("queries")
  void anotherEngineRunsThePlanAsSql(String sql) throws SQLException {
    RelNode plan = host.plan(Hyperrect.builder().set("joins", "always").build().rewrite(), sql);
    SqlDialect dialect = PostgresqlSqlDialect.DEFAULT;
    String written =
        new RelToSqlConverter(dialect)
            .visitRoot(ExpandJoinRule.expandAll(plan))
            .asStatement()
            .toSqlString(dialect)
            .getSql();

    assertThat(nodes(plan)).isNotEmpty();
    Answers.assertSameInAnyOrder(inDuckDb(written), inDuckDb(sql));
  }

  private static List<List<Object>> inDuckDb(String sql) throws SQLException {
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      Sql.execute(
          duckDb,
          """
          CREATE SCHEMA host; USE host;
          CREATE TABLE e AS SELECT i // 2 AS a, CASE WHEN i % 7 > 0 THEN (i // 2 + 1 + i % 2) % 12 END AS b
          FROM range(24) r(i)""");
      List<List<Object>> rows = Answers.of(duckDb, sql);
      assertThat(rows).isNotEmpty();
      return rows;
    }
  }

  private RelNode throughJson(RelNode plan) throws IOException {
    RelJsonWriter writer = new RelJsonWriter();
    plan.explain(writer);
    RelBuilder other = RelBuilder.create(host.config().build());
    return new RelJsonReader(other.getCluster(), other.getRelOptSchema(), host.schema())
        .read(writer.asString());
  }

  private static List<HeteroHyperRectangleJoin> nodes(RelNode rel) {
    List<HeteroHyperRectangleJoin> nodes = new ArrayList<>();
    if (rel instanceof HeteroHyperRectangleJoin node) {
      nodes.add(node);
    }
    rel.getInputs().forEach(input -> nodes.addAll(nodes(input)));
    return nodes;
  }
}
