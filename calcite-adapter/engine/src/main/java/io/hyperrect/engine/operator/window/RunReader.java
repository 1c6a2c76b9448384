package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.partition.PartitionRun;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * Looks up many positions of a run at once, so that each block is read only once for all of them.
 * It keeps the last few blocks. For one thread.
 */
final class RunReader {
  /** The position of no row. */
  static final int NOWHERE = -1;

  private static final int KEPT_BLOCKS = 4;

  /** Compares the rows of one batch with what is sought. */
  @FunctionalInterface
  interface Probe {
    /** Whether a row comes before what the search with this number seeks. */
    boolean isBefore(int row, int search);
  }

  private final PartitionRun run;
  private final Supplier<Batch> lastRows;
  private final Map<Integer, Batch> kept = new LinkedHashMap<>(KEPT_BLOCKS, 1, true);

  /** {@code lastRows} gives the last row of each block, and is asked only if there are several. */
  RunReader(PartitionRun run, Supplier<Batch> lastRows) {
    this.run = run;
    this.lastRows = lastRows;
  }

  PartitionRun run() {
    return run;
  }

  Batch block(int number) {
    Batch block = kept.computeIfAbsent(number, run::read);
    if (kept.size() > KEPT_BLOCKS) {
      kept.remove(kept.keySet().iterator().next());
    }
    return block;
  }

  /** What a function keeps of the rows from one position up to, and without, a later one. */
  Batch slice(int from, int to, UnaryOperator<Batch> columns) {
    List<Batch> parts = new ArrayList<>();
    for (int block = run.blockOf(from); run.blockStart(block) < to; block++) {
      int start = run.blockStart(block);
      parts.add(
          columns
              .apply(block(block))
              .slice(
                  Math.max(from, start) - start, Math.min(to, run.blockStart(block + 1)) - start));
    }
    return Batch.concat(parts);
  }

  /**
   * A field's values at some positions.
   *
   * @param otherwise the values for {@link #NOWHERE}: one for all, or one for each position
   */
  Column gather(int field, int[] positions, Column otherwise) {
    List<Column> parts = new ArrayList<>();
    int[] places = new int[positions.length];
    int[] filled = {0};
    byBlock(
        blocksOf(positions),
        (wanted, block) -> {
          int start = run.blockStart(block);
          int[] rows = wanted.pick(positions);
          for (int i = 0; i < rows.length; i++) {
            rows[i] -= start;
            places[wanted.rows()[i]] = filled[0] + i;
          }
          filled[0] += rows.length;
          parts.add(block(block).column(field).gather(rows, rows.length));
        });
    if (filled[0] == positions.length && parts.size() == 1) {
      return parts.get(0);
    }
    for (int i = 0; i < places.length; i++) {
      if (positions[i] == NOWHERE) {
        places[i] = filled[0] + (otherwise.size() == 1 ? 0 : i);
      }
    }
    parts.add(otherwise);
    return Column.concat(parts).gather(places, places.length);
  }

  /** The values of one of the {@link RunningCounts} at some positions, and 0 for nowhere. */
  long[] counts(int field, int[] positions) {
    return Numerics.unscaled(gather(field, positions, LongColumn.of(new long[1], null)));
  }

  /** In each stretch, the first position at which a running count reaches a target, or its end. */
  int[] seek(Stretches within, int field, long[] targets) {
    return seek(
        within,
        rows -> {
          long[] counts = Numerics.unscaled(rows.column(field));
          return (row, search) -> counts[row] < targets[search];
        });
  }

  /** In each stretch, the first position whose row is not before what is sought, or its end. */
  int[] seek(Stretches within, Function<Batch, Probe> probes) {
    int[] blocks = new int[within.count()];
    if (run.blockCount() > 1) {
      Probe probe = probes.apply(lastRows.get());
      int block = 0;
      for (int i = 0; i < blocks.length; i++) {
        block = gallop(probe, i, 0, run.blockCount() - 1, block);
        blocks[i] = block;
      }
    }
    int[] found = new int[blocks.length];
    byBlock(
        blocks,
        (searches, block) -> {
          Probe probe = probes.apply(block(block));
          int start = run.blockStart(block);
          int size = run.blockStart(block + 1) - start;
          int row = 0;
          for (int n = 0; n < searches.count(); n++) {
            int i = searches.rows()[n];
            int from = within.from()[i];
            int to = within.to()[i];
            row = gallop(probe, i, Math.max(0, from - start), Math.min(size, to - start), row);
            found[i] = Math.max(from, Math.min(to, start + row));
          }
        });
    return found;
  }

  /** The block of each position, or {@link #NOWHERE}. */
  int[] blocksOf(int[] positions) {
    int[] blocks = new int[positions.length];
    int block = 0;
    for (int i = 0; i < blocks.length; i++) {
      int position = positions[i];
      if (position != NOWHERE
          && (position < run.blockStart(block) || position >= run.blockStart(block + 1))) {
        block = run.blockOf(position);
      }
      blocks[i] = position == NOWHERE ? NOWHERE : block;
    }
    return blocks;
  }

  /** Hands over the indexes at which each block's number stands. */
  static void byBlock(int[] blocks, ObjIntConsumer<Selection> consumer) {
    int least = Integer.MAX_VALUE;
    int most = NOWHERE;
    for (int block : blocks) {
      least = block == NOWHERE ? least : Math.min(least, block);
      most = Math.max(most, block);
    }
    if (most == NOWHERE) {
      return;
    }
    int[] counts = new int[most - least + 1];
    for (int block : blocks) {
      if (block != NOWHERE) {
        counts[block - least]++;
      }
    }
    int[][] indexes = Arrays.stream(counts).mapToObj(int[]::new).toArray(int[][]::new);
    Arrays.fill(counts, 0);
    for (int i = 0; i < blocks.length; i++) {
      if (blocks[i] != NOWHERE) {
        indexes[blocks[i] - least][counts[blocks[i] - least]++] = i;
      }
    }
    for (int i = 0; i < counts.length; i++) {
      if (counts[i] > 0) {
        consumer.accept(new Selection(indexes[i], counts[i]), least + i);
      }
    }
  }

  /** A binary search that starts with growing steps from the last answer, which is mostly near. */
  private static int gallop(Probe probe, int search, int from, int to, int hint) {
    int low = from;
    int high = to;
    if (hint > low && hint <= high) {
      if (probe.isBefore(hint - 1, search)) {
        low = hint;
      } else {
        high = hint - 1;
      }
    }
    for (int step = 1; step <= high - low; step *= 2) {
      if (!probe.isBefore(low + step - 1, search)) {
        high = low + step - 1;
        break;
      }
      low += step;
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (probe.isBefore(middle, search)) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
