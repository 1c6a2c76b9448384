package io.hyperrect.rel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelColumnOrigin;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.util.ImmutableBitSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The node's rows, load, cost and other metadata. */
class JoinEstimateTest {
  private static final String TRIANGLE =
      "SELECT r.a FROM edge r, edge s, edge t WHERE r.b = s.a AND s.b = t.a AND t.b = r.a";

  private final Plans plans =
      new Plans()
          .table("fact", 1e6, 1e3, 2e3)
          .table("dim", 1e3, 1e3, 10)
          .table("pair", 8e3, 1e3, 2e3)
          .table("edge", 1e5, 1e3, 1e3);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1e6   | SELECT f.b FROM fact f JOIN dim d ON f.a = d.a",
        "1.5e5 | SELECT f.b FROM fact f JOIN dim d ON f.a = d.a WHERE d.b = 3",
        "5e5   | SELECT f.b FROM fact f JOIN dim d ON f.a = d.a AND f.b < d.b",
        "1e9   | SELECT f.b FROM fact f, dim d",
        "1e6   | SELECT f.b FROM fact f JOIN pair p ON f.a = p.a AND f.b = p.b",
        "8e6   | SELECT f.b FROM fact f JOIN dim d ON f.a = d.a LEFT JOIN pair p ON p.a = d.a",
        "10    | SELECT d.b, count(*) FROM fact f JOIN dim d ON f.a = d.a GROUP BY d.b",
        "1     | SELECT count(*) FROM fact f JOIN dim d ON f.a = d.a",
        "1e6   | " + TRIANGLE
      })
  void rowsFollowTheDistinctCounts(double rows, String sql) {
    assertThat(estimate("1", sql).resultRows()).isCloseTo(rows, withinPercentage(1e-6));
  }

  @Test
  void theLoadOfATriangleOnEqualMachinesIsTheHypercubes() {
    JoinEstimate estimate = estimate("1,1,1,1,1,1,1,1", TRIANGLE);
    // A 2 x 2 x 2 grid gives each machine a quarter of each atom, of 8 bytes a row.
    assertThat(estimate.load()).isCloseTo(3 * 8e5 / 4, withinPercentage(0.1));
    assertThat(estimate.lowerBound()).isCloseTo(8e5 / 4, withinPercentage(0.1));
    assertThat(estimate.cost()).isCloseTo(3e5 + 3e5 / 4 + 1e6, withinPercentage(0.1));
  }

  @Test
  void theCostFallsWithMoreMachinesAndIgnoresTheWeightsScale() {
    double cost = estimate("4,2", TRIANGLE).cost();
    assertThat(estimate("400,200", TRIANGLE).cost()).isCloseTo(cost, withinPercentage(1e-4));
    assertThat(estimate("4,2,4,4", TRIANGLE).cost()).isLessThan(cost);
  }

  @Test
  void binaryJoinsPayForTheirIntermediateRows() {
    JoinEstimate estimate = estimate("1", TRIANGLE);
    assertThat(estimate.binaryCost()).isGreaterThan(2e7).isGreaterThan(10 * estimate.cost());
  }

  @Test
  void binaryJoinsStartFromTheLargestAtomAndAvoidCrossProducts() {
    RelNode tree =
        estimate("1", "SELECT 1 FROM dim d, pair p, fact f WHERE d.a = f.a AND p.b = f.b")
            .binaryJoins();
    assertThat(RelOptUtil.toString(tree))
        .containsSubsequence("[fact]", "[dim]", "[pair]")
        .doesNotContain("condition=[true]");
  }

  @Test
  void aGroupedNodeKnowsItsKeyItsSizesAndItsOrigins() {
    RelNode node =
        plans.node("2,1", "SELECT d.b, count(*) FROM fact f JOIN dim d ON f.a = d.a GROUP BY d.b");
    RelMetadataQuery metadata = Plans.metadata(node);
    ImmutableBitSet key = ImmutableBitSet.of(0);
    assertThat(metadata.getUniqueKeys(node)).containsExactly(key);
    assertThat(metadata.areColumnsUnique(node, key)).isTrue();
    assertThat(metadata.areColumnsUnique(node, ImmutableBitSet.of(1))).isNull();
    assertThat(metadata.getAverageColumnSizes(node)).containsExactly(4.0, 8.0);
    assertThat(metadata.getAverageRowSize(node)).isEqualTo(12);
    assertThat(metadata.getMinRowCount(node)).isZero();
    assertThat(metadata.getTableReferences(node)).hasSize(2);
    RelColumnOrigin origin = metadata.getColumnOrigin(node, 0);
    assertThat(origin.getOriginTable().getQualifiedName()).isEqualTo(List.of("dim"));
    assertThat(origin.getOriginColumnOrdinal()).isEqualTo(1);
  }

  @Test
  void aListingNodeKnowsItsDistinctValuesAndItsLimits() {
    RelNode node = plans.node("1", "SELECT d.b, f.b FROM fact f JOIN dim d ON f.a = d.a");
    RelMetadataQuery metadata = Plans.metadata(node);
    assertThat(metadata.getDistinctRowCount(node, ImmutableBitSet.of(0), null)).isEqualTo(10);
    assertThat(metadata.getPopulationSize(node, ImmutableBitSet.of(0, 1))).isEqualTo(2e4);
    assertThat(metadata.getUniqueKeys(node)).isNull();
    assertThat(metadata.getMaxRowCount(node)).isInfinite();

    RelNode product = plans.node("1", "SELECT * FROM (VALUES 1, 2) x(a), (VALUES 1, 2, 3) y(b)");
    assertThat(Plans.metadata(product).getMaxRowCount(product)).isEqualTo(6);
    RelNode count = plans.node("1", "SELECT count(*) FROM fact, dim");
    assertThat(Plans.metadata(count).getMinRowCount(count)).isEqualTo(1);
    assertThat(Plans.metadata(count).getMaxRowCount(count)).isEqualTo(1);
  }

  private JoinEstimate estimate(String weights, String sql) {
    HeteroHyperRectangleJoin node = plans.node(weights, sql);
    return new JoinEstimate(node, Plans.metadata(node));
  }
}
