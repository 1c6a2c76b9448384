package io.hyperrect.engine.operator.join.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class IndexesTest {
  /** Lists that are empty, tiny or longer than a block, over several threads' ranges of rows. */
  @Property(tries = 150, seed = "1")
  void everyListIsSortedAndKeepsItsCodes(@ForAll long seed) {
    Random random = new Random(seed);
    int domain = 1 + random.nextInt(Integer.MAX_VALUE >>> random.nextInt(Integer.SIZE - 1));
    int[] lengths = {0, 1, 4095, 4096, 4097, 8192, 32768};
    int usual = 1 << random.nextInt(10);
    int[] starts = new int[1 + random.nextInt(150_000 / usual)];
    for (int list = 1; list < starts.length; list++) {
      boolean rare = random.nextInt(starts.length) < 4;
      int length = rare ? lengths[random.nextInt(lengths.length)] : random.nextInt(usual + 1);
      starts[list] = starts[list - 1] + length;
    }
    int[] codes = random.ints(starts[starts.length - 1], 0, domain).toArray();
    int[] expected = codes.clone();
    double sortedShare = random.nextInt(3) * 0.499;
    for (int list = 1; list < starts.length; list++) {
      Arrays.sort(expected, starts[list - 1], starts[list]);
      if (random.nextDouble() < sortedShare) {
        Arrays.sort(codes, starts[list - 1], starts[list]);
      }
    }
    ListSort.sort(starts, codes, domain, new Threads(2), Cancellation.NEVER);
    assertThat(Arrays.mismatch(codes, expected)).as("first wrong row").isEqualTo(-1);
  }

  @Property(tries = 200, seed = "1")
  void ranksAreDenseAndOrderedAndMissWhatWasNotAdded(@ForAll long seed) {
    Random random = new Random(seed);
    long[] bases = {0, -40, Long.MIN_VALUE, Long.MAX_VALUE - 5000, random.nextLong() / 2};
    long base = bases[random.nextInt(bases.length)];
    int count = random.nextInt(30, 3000);
    long[] values = random.longs(count, 0, 5001).map(offset -> base + offset).toArray();
    boolean[] nulls = new boolean[count];
    nulls[random.nextInt(count)] = true;
    RankedIntegers ranks = RankedIntegers.of(List.of(LongColumn.of(values, nulls)), count);
    List<Long> sorted =
        IntStream.range(0, count)
            .filter(row -> !nulls[row])
            .mapToObj(row -> values[row])
            .distinct()
            .sorted()
            .toList();
    assertThat(Arrays.stream(ranks.offsets()).mapToObj(offset -> ranks.lowest() + offset))
        .isEqualTo(sorted);

    long[] asked = random.longs(count, -200, 5200).map(offset -> base + offset).toArray();
    int[] codes = new int[count];
    ranks.find(LongColumn.of(asked, nulls), 0, count, codes);
    for (int row = 0; row < count; row++) {
      int rank = Math.max(-1, Collections.binarySearch(sorted, asked[row]));
      assertThat(codes[row]).isEqualTo(nulls[row] ? -1 : rank);
    }
  }
}
