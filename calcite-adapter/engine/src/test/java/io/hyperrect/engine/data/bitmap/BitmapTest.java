package io.hyperrect.engine.data.bitmap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class BitmapTest {
  private static List<List<Object>> rows(Batch batch) {
    return IntStream.range(0, batch.rowCount())
        .mapToObj(row -> batch.columns().stream().map(column -> column.get(row)).toList())
        .toList();
  }

  private static Span part(Span span, Random random) {
    int size = (int) span.size();
    int from = random.nextInt(size);
    return new Span(span.first() + from, span.first() + from + random.nextInt(size - from));
  }

  @Property(seed = "1", tries = 200)
  void aCutHoldsJustTheDistinctRowsWithinItsGrid(@ForAll long seed) {
    Random random = new Random(seed);
    int count = 1 + random.nextInt(600);
    List<Column> columns = new ArrayList<>();
    for (int left = 1 + random.nextInt(3); left > 0; left--) {
      int width = 1 + random.nextInt(left == 1 ? 200 : 6);
      long first = new long[] {-3, Long.MIN_VALUE, Long.MAX_VALUE - width + 1}[random.nextInt(3)];
      columns.add(
          LongColumn.of(random.ints(count, 0, width).mapToLong(i -> first + i).toArray(), null));
    }
    Batch batch = new Batch(count, columns);
    BitmapGrid grid = BitmapGrid.around(batch);
    Bitmap bitmap = new Bitmap(grid);
    int repeated = bitmap.add(grid.cellsOf(batch)).count();
    assertThat(count - repeated).isEqualTo(Set.copyOf(rows(batch)).size());

    List<Span> spans = grid.spans().stream().map(span -> part(span, random)).toList();
    Set<List<Object>> expected = new HashSet<>(rows(batch));
    for (int column = 0; column < spans.size(); column++) {
      int index = column;
      expected.removeIf(
          row ->
              (Long) row.get(index) < spans.get(index).first()
                  || (Long) row.get(index) > spans.get(index).last());
    }
    Bitmap sent = Bitmap.fromBytes(bitmap.cut(new BitmapGrid(grid.encodings(), spans)).toBytes());
    assertThat(rows(sent.toBatch())).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void theWidestColumnIsTooLargeForABitmap() {
    BitmapGrid grid =
        BitmapGrid.around(
            new Batch(
                2, List.of(LongColumn.of(new long[] {Long.MIN_VALUE, Long.MAX_VALUE}, null))));
    assertThat(grid.cells()).isEqualTo(0x1p64);
    assertThatThrownBy(() -> new Bitmap(grid)).isInstanceOf(IllegalArgumentException.class);
  }
}
