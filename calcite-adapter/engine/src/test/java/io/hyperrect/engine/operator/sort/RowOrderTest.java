package io.hyperrect.engine.operator.sort;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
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
                .first(limit, new Threads(2)))
        .containsExactly(
            IntStream.range(0, rows)
                .boxed()
                .sorted(order)
                .limit(limit)
                .mapToInt(row -> row)
                .toArray());
  }

  @Property(tries = 60, seed = "2")
  void severalKeysOfAnyTypeSortAsTheirComparatorDoes(@ForAll long seed) {
    Random random = new Random(seed);
    int rows = random.nextInt(3) == 0 ? 70_000 : random.nextInt(3000);
    List<Column> columns = new ArrayList<>();
    List<RelFieldCollation> keys = new ArrayList<>();
    for (int key = random.nextInt(4); key >= 0; key--) {
      keys.add(
          new RelFieldCollation(
              columns.size(),
              random.nextBoolean()
                  ? RelFieldCollation.Direction.DESCENDING
                  : RelFieldCollation.Direction.ASCENDING,
              random.nextBoolean()
                  ? RelFieldCollation.NullDirection.FIRST
                  : RelFieldCollation.NullDirection.LAST));
      columns.add(column(random, rows));
    }
    RowOrder order =
        new RowOrder(new Batch(rows, columns), RelCollations.of(keys), Cancellation.NEVER);
    assertThat(
            Arrays.mismatch(
                order.first(Integer.MAX_VALUE, new Threads(2)),
                IntStream.range(0, rows)
                    .boxed()
                    .sorted(order::compare)
                    .mapToInt(row -> row)
                    .toArray()))
        .isEqualTo(-1);
  }

  private static Column column(Random random, int rows) {
    long[] few = {Long.MIN_VALUE, -1, 0, 1, 2, Long.MAX_VALUE};
    double[] odd = {
      Double.NaN, -0.0, 0.0, Double.NEGATIVE_INFINITY, Double.MIN_VALUE, -1.5, 1, Math.nextUp(1.0)
    };
    boolean[] nulls = random.nextBoolean() ? null : new boolean[rows];
    for (int row = 0; nulls != null && row < rows; row++) {
      nulls[row] = random.nextInt(9) == 0;
    }
    return switch (random.nextInt(5)) {
      case 0 ->
          LongColumn.of(random.ints(rows, 0, few.length).mapToLong(i -> few[i]).toArray(), nulls);
      case 1 ->
          new DoubleColumn(
              Encoding.DOUBLE,
              random.ints(rows, 0, odd.length).mapToDouble(i -> odd[i]).toArray(),
              nulls);
      case 2 ->
          TextColumn.of(
              new ObjectColumn(
                  random.ints(rows, 0, 90).mapToObj(i -> i == 0 ? null : "t" + i).toArray()));
      case 3 -> new ObjectColumn(random.ints(rows, -9, 9).mapToObj(BigDecimal::valueOf).toArray());
      default ->
          new IntColumn(
              Encoding.INT, random.ints(rows, -3, 1 + random.nextInt(50)).toArray(), nulls);
    };
  }
}
