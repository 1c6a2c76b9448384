package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.operator.partition.PartitionRun;
import java.util.HashMap;
import java.util.Map;

/** Consecutive rows of a run whose functions are being computed, and where each of them stands. */
final class CurrentRows {
  private final RunReader reader;
  private final RunningCounts counts;
  private final int first;
  private final Batch batch;
  private final int[] partitionNumbers;
  private final Stretches partitions;
  private final Map<Integer, Stretches> peers = new HashMap<>();

  CurrentRows(RunReader reader, RunningCounts counts, int from, int to) {
    this.reader = reader;
    this.counts = counts;
    first = from;
    batch = reader.slice(from, to, rows -> rows);
    PartitionRun run = reader.run();
    partitionNumbers = run.partitionsOf(from, to);
    partitions = new Stretches(new int[to - from], new int[to - from]);
    for (int i = 0; i < partitionNumbers.length; i++) {
      partitions.from()[i] = run.partitionStart(partitionNumbers[i]);
      partitions.to()[i] = run.partitionStart(partitionNumbers[i] + 1);
    }
  }

  RunReader reader() {
    return reader;
  }

  RunningCounts counts() {
    return counts;
  }

  /** The position of the first row. */
  int first() {
    return first;
  }

  int count() {
    return batch.rowCount();
  }

  Batch batch() {
    return batch;
  }

  int[] partitionNumbers() {
    return partitionNumbers;
  }

  Stretches partitions() {
    return partitions;
  }

  /** Each row by itself. */
  Stretches selves() {
    return new Stretches(
        Selection.range(first, first + count()).rows(),
        Selection.range(first + 1, first + count() + 1).rows());
  }

  long[] peerNumbers(WindowCall call) {
    return Numerics.unscaled(batch.column(counts.peerField(call)));
  }

  /** The rows of its partition that tie with each row in a call's order. */
  Stretches peers(WindowCall call) {
    return peers.computeIfAbsent(
        counts.peerField(call), field -> findPeers(field, peerNumbers(call)));
  }

  private Stretches findPeers(int field, long[] numbers) {
    int last = numbers.length - 1;
    int[] ends =
        reader.seek(
            new Stretches(
                new int[] {partitions.from()[0], partitions.from()[last]},
                new int[] {partitions.to()[0], partitions.to()[last]}),
            field,
            new long[] {numbers[0], numbers[last] + 1});
    int[] from = new int[numbers.length];
    int[] to = new int[numbers.length];
    from[0] = ends[0];
    for (int i = 1; i <= last; i++) {
      boolean ties = numbers[i] == numbers[i - 1] && partitionNumbers[i] == partitionNumbers[i - 1];
      from[i] = ties ? from[i - 1] : first + i;
    }
    to[last] = ends[1];
    for (int i = last - 1; i >= 0; i--) {
      to[i] = from[i] == from[i + 1] ? to[i + 1] : first + i + 1;
    }
    return new Stretches(from, to);
  }
}
