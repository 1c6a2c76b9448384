package io.hyperrect.engine.operator.sort;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Sorts in memory while there is room, and otherwise in runs on disk, which it then merges. */
public final class ExternalSort {
  private static final int MIN_HELD_ROWS = 1 << 14;
  private static final int FAN_IN = 32;
  private static final int FORCED_FAN_IN = 3;

  /** When spilling is forced, a run may have this part of the rows so far. */
  private static final int FORCED_RUNS = 16;

  /** A merge holds two blocks of each run, three times over, in a tenth of the budget. */
  private static final int BLOCKS_IN_BUDGET = 2048;

  private static final int MIN_BLOCK_ROWS = 16;

  /** So many sorted rows are put together at a time, by all threads. */
  private static final int WAVE_ROWS = 1 << 19;

  /** Sorted rows on disk, with the first row of each block. */
  private record Run(Store store, List<Block> blocks, List<Batch> firstRows) {}

  private final RelCollation collation;
  private final int limit;
  private final Workspace workspace;
  private final Cancellation cancellation;
  private final Threads threads;
  private final Reservation reservation;
  private final long leastBytes;
  private final List<Batch> held = new ArrayList<>();
  private long heldRows;
  private long seenBytes;
  private List<Run> runs = new ArrayList<>();

  /** With a limit it holds only a few times that many rows, and may give more than the limit. */
  public ExternalSort(
      RelCollation collation, int limit, Workspace workspace, Environment environment) {
    this.collation = collation;
    this.limit = limit;
    this.workspace = workspace;
    this.cancellation = environment.cancellation();
    this.threads = environment.threads();
    this.reservation = workspace.reservation();
    this.leastBytes = workspace.budget().guaranteed();
  }

  /** Reads and closes the input. What the result holds is freed with the workspace. */
  public BatchStream sort(BatchStream input) {
    try (input) {
      for (Batch batch = input.next(); batch != null; batch = input.next()) {
        add(batch);
        seenBytes += workspace.isForced() ? cost(batch) : 0;
      }
    }
    if (runs.isEmpty()) {
      return held.isEmpty() ? BatchStream.of(List.of()) : sorted();
    }
    spillHeld();
    reservation.overdraw(2 * leastBytes);
    int fanIn = workspace.isForced() ? FORCED_FAN_IN : FAN_IN;
    while (runs.size() > fanIn) {
      runs = Lists.partition(runs, fanIn).stream().map(some -> write(new Merge(some))).toList();
    }
    return new Merge(runs);
  }

  private void add(Batch batch) {
    if (limit > 0 && heldRows > Math.max(MIN_HELD_ROWS, 2L * limit)) {
      Batch best = Batch.concat(sorted().drain());
      reservation.clear();
      reservation.overdraw(cost(best));
      keep(best);
    }
    if (batch.rowCount() == 0 || limit == 0 || tryKeep(batch)) {
      return;
    }
    spillHeld();
    if (tryKeep(batch)) {
      return;
    }
    long room = Math.max(leastBytes, workspace.budget().available() / 2);
    long slices = workspace.isForced() ? FORCED_FAN_IN + 1 : cost(batch) / room + 1;
    long step = (batch.rowCount() - 1) / slices + 1;
    for (long from = 0; from < batch.rowCount(); from += step) {
      Batch slice = batch.slice((int) from, (int) Math.min(batch.rowCount(), from + step));
      reservation.overdraw(cost(slice));
      keep(slice);
      spillHeld();
    }
  }

  /** The rows, also joined end to end; their packed keys, twice; and their numbers. */
  private static long cost(Batch batch) {
    return HeapSize.of(batch) + HeapSize.ofArrays(batch) + 20L * batch.rowCount();
  }

  private boolean tryKeep(Batch batch) {
    long cost = cost(batch);
    // Without room, small batches would each become a run.
    long anyway = workspace.isForced() ? Math.min(leastBytes, seenBytes / FORCED_RUNS) : leastBytes;
    if (heldRows + batch.rowCount() > Pieces.MAX_BATCH_ROWS) {
      return false;
    } else if (workspace.isForced() || !reservation.request(cost)) {
      if (reservation.bytes() + cost > anyway) {
        return false;
      }
      reservation.overdraw(cost);
    }
    keep(batch);
    return true;
  }

  private void keep(Batch batch) {
    held.add(batch);
    heldRows += batch.rowCount();
  }

  /** Gives up the held rows, in order. They stay reserved. */
  private BatchStream sorted() {
    int width = held.get(0).columns().size();
    Batch all =
        new Batch(
            (int) heldRows,
            threads.map(
                width,
                column ->
                    Column.concat(held.stream().map(batch -> batch.column(column)).toList())));
    held.clear();
    heldRows = 0;
    int[] rows = order(all, limit);
    return BatchStream.concat(
        Util.range((rows.length + WAVE_ROWS - 1) / WAVE_ROWS),
        wave -> {
          cancellation.check();
          int first = wave * WAVE_ROWS;
          return BatchStream.of(
              threads.mapRanges(
                  Math.min(WAVE_ROWS, rows.length - first),
                  (from, to) ->
                      all.gather(Arrays.copyOfRange(rows, first + from, first + to), to - from)));
        });
  }

  private int[] order(Batch rows, int most) {
    cancellation.check();
    return new RowOrder(rows, collation, cancellation).first(most, threads);
  }

  private void spillHeld() {
    if (!held.isEmpty()) {
      runs.add(write(sorted()));
      reservation.clear();
    }
  }

  private Run write(BatchStream sorted) {
    Run run = new Run(workspace.store(), new ArrayList<>(), new ArrayList<>());
    long blockBytes = workspace.budget().limit() / BLOCKS_IN_BUDGET;
    for (Batch batch = sorted.next(); batch != null; batch = sorted.next()) {
      long step = Math.max(MIN_BLOCK_ROWS, blockBytes / Math.max(1, HeapSize.ofRow(batch)));
      for (long from = 0; from < batch.rowCount(); ) {
        cancellation.check();
        Batch slice = batch.slice((int) from, (int) Math.min(batch.rowCount(), from + step));
        for (Block block : run.store().write(slice)) {
          run.blocks().add(block);
          run.firstRows().add(batch.slice((int) from, (int) from + 1));
          from += block.rowCount();
        }
      }
    }
    return run;
  }

  /**
   * Reads the blocks of all runs in the order of their first rows, a few at a time, and sorts them.
   * The rows up to the next block's first are then final. The rest, at most a block of each run,
   * wait for the next turn.
   */
  private final class Merge implements BatchStream {
    private final List<Run> merged;
    private final List<Block> blocks;
    private final Batch firstRows;
    private final int[] turns;
    private int read;
    private @Nullable Batch waiting;

    Merge(List<Run> merged) {
      this.merged = merged;
      blocks = merged.stream().flatMap(run -> run.blocks().stream()).toList();
      List<Batch> firsts = merged.stream().flatMap(run -> run.firstRows().stream()).toList();
      firstRows = firsts.isEmpty() ? new Batch(0, List.of()) : Batch.concat(firsts);
      turns = firsts.isEmpty() ? new int[0] : order(firstRows, Integer.MAX_VALUE);
    }

    @Override
    public @Nullable Batch next() {
      if (read == turns.length) {
        merged.forEach(run -> run.store().close());
        return null;
      }
      List<Batch> parts = new ArrayList<>();
      if (waiting != null) {
        parts.add(waiting);
      }
      for (int end = Math.min(turns.length, read + merged.size()); read < end; read++) {
        parts.add(blocks.get(turns[read]).read());
      }
      if (read < turns.length) {
        parts.add(firstRows.slice(turns[read], turns[read] + 1));
      }
      Batch all = Batch.concat(parts);
      int[] rows = order(all, Integer.MAX_VALUE);
      int settled = rows.length;
      if (read < turns.length) {
        // The bound is the last row, so it sorts after all that are equal to it.
        settled = Ints.indexOf(rows, rows.length - 1);
        int[] rest = Arrays.copyOfRange(rows, settled + 1, rows.length);
        waiting = all.gather(rest, rest.length);
      }
      return all.gather(rows, settled);
    }
  }
}
