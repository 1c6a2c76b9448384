package io.hyperrect.engine.sort;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Encoding;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;

class RowOrderTest {
  @Property(tries = 100, seed = "1")
  void theFirstRowsAreThoseOfAStableSort(
      @ForAll long seed,
      @ForAll @IntRange(max = 5000) int rows,
      @ForAll @IntRange(max = 1500) int limit) {
    Random random = new Random(seed);
    int[] values = random.ints(rows, 0, 300).toArray();
    boolean[] nulls = new boolean[rows];
    for (int row = 0; row < rows; row++) {
      nulls[row] = random.nextInt(50) == 0;
    }
    Column column = new IntColumn(Encoding.INT, values, nulls);
    RelCollation descending =
        RelCollations.of(
            new RelFieldCollation(
                0, RelFieldCollation.Direction.DESCENDING, RelFieldCollation.NullDirection.FIRST));
    Comparator<Integer> order =
        Comparator.comparingInt(row -> nulls[row] ? Integer.MIN_VALUE : -values[row]);
    assertThat(
            new RowOrder(new Batch(rows, List.of(column)), descending, Cancellation.NEVER)
                .first(limit))
        .containsExactly(
            IntStream.range(0, rows)
                .boxed()
                .sorted(order)
                .limit(limit)
                .mapToInt(row -> row)
                .toArray());
  }
}
