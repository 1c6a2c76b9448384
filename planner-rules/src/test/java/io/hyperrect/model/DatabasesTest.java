package io.hyperrect.model;

import static io.hyperrect.model.Samples.TRIANGLE;
import static io.hyperrect.model.Samples.workload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Databases.Relation;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DatabasesTest {
  @Test
  void aMatchingRepeatsNoValueInAColumn() {
    List<Relation> relations = Databases.matching(workload(TRIANGLE, "1000,300,0"), 1000, 1);
    assertThat(relations).extracting(Relation::rows).containsExactly(1000, 300, 0);
    for (Relation relation : relations) {
      for (int[] column : relation.columns()) {
        assertThat(Arrays.stream(column).filter(v -> v >= 0 && v < 1000).distinct().count())
            .isEqualTo(column.length);
      }
    }
  }

  @Test
  void everyMatchingIsAboutAsLikely() {
    int[] counts = new int[9];
    for (int seed = 0; seed < 6000; seed++) {
      int[] column = Databases.matching(workload("R(x)", "2"), 3, seed).get(0).columns()[0];
      counts[3 * column[0] + column[1]]++;
    }
    assertThat(Arrays.stream(counts).filter(count -> Math.abs(count - 1000) < 130)).hasSize(6);
  }

  @Test
  void aDenseRelationHasItsShareOfAllTuples() {
    int[][] columns = Databases.dense(Query.parse("R(x,y)").shape(), 0.5, 20, 1).get(0).columns();
    assertThat(IntStream.range(0, columns[0].length).map(r -> 20 * columns[0][r] + columns[1][r]))
        .hasSize(200)
        .doesNotHaveDuplicates()
        .allMatch(tuple -> tuple >= 0 && tuple < 400);
  }

  @Test
  void theSeedDecidesTheDatabase() {
    Workload workload = workload("R(x,y)", "50");
    int[][] first = Databases.matching(workload, 100, 7).get(0).columns();
    assertThat(Databases.matching(workload, 100, 7).get(0).columns()).isDeepEqualTo(first);
    assertThat(Databases.matching(workload, 100, 8).get(0).columns()[0]).isNotEqualTo(first[0]);
  }

  @Test
  void impossibleDatabasesAreRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Databases.matching(workload("R(x)", "11"), 10, 1))
        .withMessageContaining("at most the domain's 10");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Databases.dense(Query.parse("R(x,y)").shape(), 0.5, 10_001, 1))
        .withMessageContaining("10001^2 possible tuples");
  }
}
