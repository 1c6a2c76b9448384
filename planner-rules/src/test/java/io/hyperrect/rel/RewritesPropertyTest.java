package io.hyperrect.rel;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.internal.rule.JoinNesting;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.JoinPushThroughJoinRule;
import org.apache.calcite.tools.RelRunners;
import org.apache.calcite.util.ImmutableBitSet;

/** Collapsing, nesting and expanding keep a query's rows, as Calcite's own operators give them. */
class RewritesPropertyTest {
  private static final int INNER_ATOMS = 4;

  @Property(tries = 25, seed = "1", shrinking = ShrinkingMode.OFF)
  void aNestedAndExpandedJoinHasTheOriginalsRows(@ForAll long seed) throws SQLException {
    Random random = new Random(seed);
    String sql = randomQuery(random);
    HeteroHyperRectangleJoin node = new Plans().node("2,1", sql);
    int first = random.nextInt(INNER_ATOMS - 1);
    JoinNesting nesting =
        new JoinNesting(
            node.spec(),
            ImmutableBitSet.of(first, INNER_ATOMS - 1, random.nextInt(INNER_ATOMS)),
            node.getCluster().getRexBuilder());
    RelNode rewritten =
        Plans.apply(ExpandJoinRule.INSTANCE, nesting.outer(node, nesting.inner(node)));
    assertThat(Plans.nodes(rewritten)).isEmpty();
    assertThat(rows(rewritten))
        .as("%s%n%s", sql, RelOptUtil.toString(rewritten))
        .containsExactlyInAnyOrderElementsOf(rows(new Plans().logical(sql)));
  }

  private static String randomQuery(Random random) {
    StringBuilder from = new StringBuilder(table(random) + " t0(a, b)");
    for (int i = 1; i < INNER_ATOMS; i++) {
      String operator = List.of("=", "=", "IS NOT DISTINCT FROM", "<=").get(random.nextInt(4));
      from.append(
          " JOIN %s t%d(a, b) ON t%d.a %s %s"
              .formatted(table(random), i, i, operator, column(random, i)));
    }
    String last = column(random, INNER_ATOMS);
    if (random.nextBoolean()) {
      from.append(
          " LEFT JOIN %s x(a, b) ON x.a = %s AND x.b <> %s"
              .formatted(table(random), column(random, INNER_ATOMS), column(random, INNER_ATOMS)));
      last = "x.b";
    }
    String key = column(random, INNER_ATOMS);
    return random.nextBoolean()
        ? "SELECT %s, %s, %s + 1 FROM %s".formatted(key, column(random, INNER_ATOMS), last, from)
        : "SELECT %s, count(*), max(%s) FROM %s GROUP BY %s".formatted(key, last, from, key);
  }

  private static String column(Random random, int tables) {
    return "t" + random.nextInt(tables) + (random.nextBoolean() ? ".a" : ".b");
  }

  private static String table(Random random) {
    return IntStream.range(0, 4)
        .mapToObj(i -> "(%d, %d)".formatted(random.nextInt(3), random.nextInt(3)))
        .collect(joining(", ", "(VALUES (NULL, 1), (0, NULL), ", ")"));
  }

  private static List<String> rows(RelNode rel) throws SQLException {
    List.of(CoreRules.JOIN_COMMUTE, JoinPushThroughJoinRule.LEFT, JoinPushThroughJoinRule.RIGHT)
        .forEach(rel.getCluster().getPlanner()::removeRule);
    List<String> rows = new ArrayList<>();
    try (PreparedStatement statement = RelRunners.run(rel);
        ResultSet result = statement.executeQuery()) {
      while (result.next()) {
        rows.add(result.getString(1) + "|" + result.getString(2) + "|" + result.getString(3));
      }
    }
    return rows;
  }
}
