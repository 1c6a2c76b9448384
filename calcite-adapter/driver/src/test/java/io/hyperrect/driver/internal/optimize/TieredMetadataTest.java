package io.hyperrect.driver.internal.optimize;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.metadata.JaninoRelMetadataProvider;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.tools.Frameworks;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TieredMetadataTest {
  @ParameterizedTest
  @ValueSource(ints = {0, 3, Integer.MAX_VALUE})
  void answersAreCalcitesWheneverItSwitches(int threshold) {
    RelBuilder builder = RelBuilder.create(Frameworks.newConfigBuilder().build());
    builder
        .values(new String[] {"a", "b"}, 1, 2, 3, 4, 5, 4)
        .values(new String[] {"a", "c"}, 1, "x", 7, "y");
    RelNode plan =
        builder
            .join(JoinRelType.LEFT, "a")
            .filter(builder.greaterThan(builder.field("b"), builder.literal(2)))
            .aggregate(builder.groupKey("c", "b"), builder.count())
            .sortLimit(0, 2, builder.field("c"))
            .build();
    HepPlanner wrapper = new HepPlanner(HepProgram.builder().build());
    wrapper.setRoot(plan);
    for (RelNode root : List.of(plan, wrapper.getRoot())) {
      assertThat(
              describe(
                  root,
                  new RelMetadataQuery(
                      new TieredMetadata(JaninoRelMetadataProvider.DEFAULT, threshold))))
          .isEqualTo(describe(root, new RelMetadataQuery(JaninoRelMetadataProvider.DEFAULT)));
    }
  }

  private static List<String> describe(RelNode node, RelMetadataQuery query) {
    List<String> facts = new ArrayList<>();
    Stream.of(
            query.getRowCount(node),
            query.getMaxRowCount(node),
            query.collations(node),
            query.getUniqueKeys(node, true),
            query.getUniqueKeys(node, false),
            query.getDistinctRowCount(node, ImmutableBitSet.of(0), null),
            query.getDistinctRowCount(node, ImmutableBitSet.of(0, 1), null),
            query.getPulledUpPredicates(node).pulledUpPredicates,
            query.getAverageRowSize(node),
            query.getAverageColumnSizes(node))
        .forEach(fact -> facts.add(String.valueOf(fact)));
    node.getInputs().forEach(input -> facts.addAll(describe(input, query)));
    return facts;
  }
}
