package io.hyperrect.engine.operator.window;

import com.google.common.collect.Lists;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Arrays;
import java.util.List;

/** The functions that give the value of another row. None of them walks to it. */
final class PickedValues {
  private PickedValues() {}

  /** LAG or LEAD. {@code absent} is one NULL of the result's type. */
  static Column neighbours(WindowCall call, CurrentRows rows, Column absent) {
    Column offsets = rows.batch().column(call.arguments().get(1));
    long[] values = Numerics.unscaled(offsets);
    int direction = call.kind() == WindowKind.LAG ? -1 : 1;
    long[] steps = new long[values.length];
    Stretches others = new Stretches(new int[steps.length], new int[steps.length]);
    for (int i = 0; i < steps.length; i++) {
      steps[i] = direction * Math.max(-Integer.MAX_VALUE, Math.min(Integer.MAX_VALUE, values[i]));
      int position = rows.first() + i;
      others.from()[i] = steps[i] < 0 ? rows.partitions().from()[i] : position + 1;
      others.to()[i] = steps[i] < 0 ? position : rows.partitions().to()[i];
    }
    int[] positions = nowhere(steps.length);
    pick(call, others, steps.clone(), positions, rows);
    for (int i = 0; i < steps.length; i++) {
      positions[i] = steps[i] == 0 ? rows.first() + i : positions[i];
    }
    Column otherwise =
        call.arguments().size() > 2 ? rows.batch().column(call.arguments().get(2)) : absent;
    Column picked = rows.reader().gather(call.arguments().get(0), positions, otherwise);
    if (offsets.nulls() == null) {
      return picked;
    }
    Arrays.setAll(positions, i -> offsets.isNull(i) ? positions.length : i);
    return Column.concat(List.of(picked, absent)).gather(positions, positions.length);
  }

  /** FIRST_VALUE, LAST_VALUE or NTH_VALUE. */
  static Column inFrames(WindowCall call, RowFrames frames, CurrentRows rows, Column absent) {
    boolean backwards = call.kind() == WindowKind.LAST_VALUE;
    long[] steps = new long[rows.count()];
    if (call.kind() == WindowKind.NTH_VALUE) {
      Column places = rows.batch().column(call.arguments().get(1));
      long[] values = Numerics.unscaled(places);
      for (int i = 0; i < steps.length; i++) {
        steps[i] = places.isNull(i) ? 0 : values[i];
        if (steps[i] < 1 && !places.isNull(i)) {
          throw new HyperrectException(
              ErrorCode.INVALID_VALUE, "NTH_VALUE takes a positive place, not " + values[i]);
        }
      }
    } else {
      Arrays.fill(steps, backwards ? -1 : 1);
    }
    int[] positions = nowhere(steps.length);
    for (Stretches part : backwards ? Lists.reverse(frames.parts()) : frames.parts()) {
      pick(call, part, steps, positions, rows);
    }
    return rows.reader().gather(call.arguments().get(0), positions, absent);
  }

  /**
   * Takes so many steps into each stretch, from its start or with a negative number from its end.
   * It sets the position where they end within it, and leaves in {@code steps} what is left.
   */
  private static void pick(
      WindowCall call, Stretches part, long[] steps, int[] positions, CurrentRows rows) {
    int count = steps.length;
    long[] before = new long[count];
    long[] through = new long[count];
    if (call.ignoreNulls()) {
      countValues(rows.counts().valueField(call), part, before, through, rows.reader());
    } else {
      for (int i = 0; i < count; i++) {
        before[i] = part.from()[i];
        through[i] = part.to()[i];
      }
    }
    // The number of the wanted row or value, counted from 1, and 0 where it is not here.
    long[] wanted = new long[count];
    for (int i = 0; i < count; i++) {
      long size = through[i] - before[i];
      if (Math.abs(steps[i]) > size) {
        steps[i] -= Long.signum(steps[i]) * size;
      } else if (steps[i] != 0) {
        wanted[i] = steps[i] > 0 ? before[i] + steps[i] : through[i] + steps[i] + 1;
        steps[i] = 0;
      }
    }
    int[] found =
        call.ignoreNulls()
            ? rows.reader()
                .seek(
                    part,
                    rows.counts().valueField(call),
                    Arrays.stream(wanted).map(n -> 2 * n - 1).toArray())
            : null;
    for (int i = 0; i < count; i++) {
      if (wanted[i] > 0) {
        positions[i] = found == null ? (int) wanted[i] - 1 : found[i];
      }
    }
  }

  /** Counts the values before each stretch, and up to its end. An empty one has 0 for both. */
  private static void countValues(
      int field, Stretches part, long[] before, long[] through, RunReader reader) {
    int[] positions = new int[before.length];
    Arrays.setAll(positions, i -> part.isEmpty(i) ? RunReader.NOWHERE : part.from()[i]);
    long[] atFirst = reader.counts(field, positions);
    Arrays.setAll(positions, i -> part.isEmpty(i) ? RunReader.NOWHERE : part.to()[i] - 1);
    long[] atLast = reader.counts(field, positions);
    for (int i = 0; i < before.length; i++) {
      before[i] = atFirst[i] / 2;
      through[i] = (atLast[i] + 1) / 2;
    }
  }

  private static int[] nowhere(int count) {
    int[] positions = new int[count];
    Arrays.fill(positions, RunReader.NOWHERE);
    return positions;
  }
}
