package io.hyperrect.engine.operator.partition;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/**
 * Some whole partitions of sorted rows: many small ones in one block, or a single one in any number
 * of blocks, which may be on disk. A row's position counts from the run's first. Any thread may
 * read it.
 */
public final class PartitionRun implements AutoCloseable {
  private final List<Supplier<Batch>> blocks;
  private final int[] blockStarts;
  private final int[] partitionStarts;
  private final long bytes;
  private final Runnable release;

  private PartitionRun(
      List<Supplier<Batch>> blocks,
      int[] blockStarts,
      int[] partitionStarts,
      long bytes,
      Runnable release) {
    this.blocks = blocks;
    this.blockStarts = blockStarts;
    this.partitionStarts = partitionStarts;
    this.bytes = bytes;
    this.release = release;
  }

  /** The partitions of a batch that start at some rows, of which the last is their end. */
  public static PartitionRun of(Batch batch, int[] starts) {
    int from = starts[0];
    int to = starts[starts.length - 1];
    return new PartitionRun(
        List.of(Suppliers.memoize(() -> batch.slice(from, to))),
        new int[] {0, to - from},
        Arrays.stream(starts).map(start -> start - from).toArray(),
        HeapSize.of(batch) / Math.max(1, batch.rowCount()) * (to - from),
        () -> {});
  }

  /** The one partition that a store has. Closing the run closes the store. */
  public static PartitionRun of(Store store) {
    if (store.rowCount() > Pieces.MAX_BATCH_ROWS) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED,
          "A window's partition, or a group that is sorted, can have at most %d rows"
              .formatted(Pieces.MAX_BATCH_ROWS));
    }
    List<Block> stored = store.blocks();
    int[] starts = new int[stored.size() + 1];
    for (int block = 0; block < stored.size(); block++) {
      starts[block + 1] = starts[block] + stored.get(block).rowCount();
    }
    return new PartitionRun(
        stored.stream().<Supplier<Batch>>map(block -> block::read).toList(),
        starts,
        new int[] {0, starts[stored.size()]},
        store.bytes(),
        store::close);
  }

  public int rowCount() {
    return blockStarts[blocks.size()];
  }

  /** About the memory that all rows would take. */
  public long bytes() {
    return bytes;
  }

  public int blockCount() {
    return blocks.size();
  }

  public Batch read(int block) {
    return blocks.get(block).get();
  }

  /** The position of a block's first row. After the last block, it is the number of rows. */
  public int blockStart(int block) {
    return blockStarts[block];
  }

  public int blockOf(int position) {
    return floor(blockStarts, position);
  }

  public int partitionCount() {
    return partitionStarts.length - 1;
  }

  /** The position of a partition's first row, or after the last the number of rows. */
  public int partitionStart(int partition) {
    return partitionStarts[partition];
  }

  /** The partition of each row from {@code from} up to, and without, {@code to}. */
  public int[] partitionsOf(int from, int to) {
    int[] partitions = new int[to - from];
    int partition = floor(partitionStarts, from);
    for (int position = from; position < to; position++) {
      partition += position == partitionStarts[partition + 1] ? 1 : 0;
      partitions[position - from] = partition;
    }
    return partitions;
  }

  @Override
  public void close() {
    release.run();
  }

  private static int floor(int[] starts, int position) {
    int found = Arrays.binarySearch(starts, position);
    return found >= 0 ? found : -found - 2;
  }
}
