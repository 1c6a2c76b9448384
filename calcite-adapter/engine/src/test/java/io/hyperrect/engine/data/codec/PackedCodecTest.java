package io.hyperrect.engine.data.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PackedCodecTest {
  @Property(tries = 300, seed = "1")
  void integersOfAnyRangeComeBackInNoMoreBitsThanItNeeds(@ForAll long seed) {
    Random random = new Random(seed);
    int rows = random.nextInt(2000);
    int bits = 1 + random.nextInt(Long.SIZE);
    long least = bits > 62 ? 0 : random.nextLong() / 2;
    long[] values =
        random.longs(rows).map(value -> least + (value >>> (Long.SIZE - bits))).toArray();
    boolean[] nulls = new boolean[rows];
    for (int row = 0; row < rows; row += 1 + random.nextInt(20)) {
      nulls[row] = true;
      values[row] = random.nextLong();
    }
    Batch batch =
        new Batch(
            rows,
            List.of(
                LongColumn.decimal(2, values, nulls),
                new IntColumn(Encoding.BYTE, random.ints(rows, -4, 4).toArray(), null)));
    assertThat(sentBytes(batch, false))
        .isLessThan(220 + rows / 9 + rows * ((bits > 55 ? Long.SIZE : bits) + 4) / Byte.SIZE);
  }

  @Property(tries = 100, seed = "2")
  void sortedKeysAndWholeSecondsTakeOnlyTheBitsThatTellThemApart(@ForAll long seed) {
    Random random = new Random(seed);
    int rows = 1000 + random.nextInt(2000);
    long direction = random.nextBoolean() ? 1 : -1;
    long[] keys = random.longs(rows, 0, 8).map(gap -> direction * gap).toArray();
    Arrays.parallelPrefix(keys, Long::sum);
    long[] times =
        random
            .longs(rows, 0, 1024)
            .map(second -> 1_700_000_000_000_000L + 1_000_000 * second)
            .toArray();
    Batch batch = new Batch(rows, List.of(LongColumn.of(keys, null), LongColumn.of(times, null)));
    assertThat(sentBytes(batch, false)).isLessThan(400 + rows * (3 + 10 + 1) / Byte.SIZE);
  }

  @Property(tries = 30, seed = "3")
  void textIsDeflatedOnlyOnRequestAndNoiseNeverGrows(@ForAll long seed) {
    Random random = new Random(seed);
    int rows = 500 + random.nextInt(500);
    Batch text =
        new Batch(
            rows,
            List.of(
                new ObjectColumn(
                    random
                        .ints(rows)
                        .mapToObj(id -> "a customer with the number " + id)
                        .toArray())));
    assertThat(sentBytes(text, true)).isLessThan(sentBytes(text, false) / 2);
    Batch noise = new Batch(rows, List.of(LongColumn.of(random.longs(rows).toArray(), null)));
    assertThat(sentBytes(noise, true)).isLessThan(sentBytes(noise, false) + 32);
  }

  /** It checks that the batch comes back. */
  private static int sentBytes(Batch batch, boolean deflates) {
    FrameWriter out = new FrameWriter();
    PackedCodec.write(batch, deflates, out);
    byte[] frame = out.finish();
    Batch back = PackedCodec.read(new FrameReader(frame));
    for (int column = 0; column < batch.columns().size(); column++) {
      assertThat(IntStream.range(0, back.rowCount()).mapToObj(back.column(column)::get))
          .isEqualTo(
              IntStream.range(0, batch.rowCount()).mapToObj(batch.column(column)::get).toList());
    }
    return frame.length;
  }
}
