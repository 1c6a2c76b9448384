package io.hyperrect.engine.format.table;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;

/**
 * A run of a table's rows that can be read, or passed over, by itself. It is plain data, and means
 * the same in every process that has the table's descriptor.
 *
 * @param file the index of the one file that it lies in
 * @param start its first byte in a text file, or the index of its Parquet row group
 * @param end the byte or row group after its last
 * @param firstRow how many rows of the table come before it
 * @param checksum of its text, or of its row group's metadata. Reading fails if that differs.
 */
public record Split(int file, long start, long end, long firstRow, long rowCount, int checksum) {
  /** Its rows, in batches that a function makes from the table's row number and a row count. */
  public BatchStream inBatches(
      int batchRows, Runnable check, BiFunction<Long, Integer, Batch> make) {
    AtomicLong next = new AtomicLong(firstRow);
    return () -> {
      check.run();
      long first = next.getAndAdd(batchRows);
      long left = firstRow + rowCount - first;
      return left <= 0 ? null : make.apply(first, (int) Math.min(left, batchRows));
    };
  }
}
