package io.hyperrect.engine.data.column;

import com.google.common.math.IntMath;
import java.math.RoundingMode;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.util.Util;

/** A run of rows, as columns of one length. A batch without columns still has a row count. */
public record Batch(int rowCount, List<Column> columns) {
  public Batch {
    columns = List.copyOf(columns);
    for (Column column : columns) {
      if (column.size() != rowCount) {
        throw new IllegalArgumentException(
            "A column of " + column.size() + " rows in a batch of " + rowCount);
      }
    }
  }

  /** The rows of all batches in order. There is at least one; a single one is not copied. */
  public static Batch concat(List<Batch> batches) {
    if (batches.size() == 1) {
      return batches.get(0);
    }
    return new Batch(
        Math.toIntExact(batches.stream().mapToLong(Batch::rowCount).sum()),
        IntStream.range(0, batches.get(0).columns.size())
            .mapToObj(i -> Column.concat(batches.stream().map(batch -> batch.column(i)).toList()))
            .toList());
  }

  public Column column(int index) {
    return columns.get(index);
  }

  /** The given columns, shared and not copied. */
  public Batch project(List<Integer> indexes) {
    return new Batch(rowCount, indexes.stream().map(columns::get).toList());
  }

  /** The batch of {@code rows[0]} to {@code rows[count - 1]}. */
  public Batch gather(int[] rows, int count) {
    return new Batch(count, columns.stream().map(column -> column.gather(rows, count)).toList());
  }

  /** The rows from {@code from} up to, and without, {@code to}. */
  public Batch slice(int from, int to) {
    if (from == 0 && to == rowCount) {
      return this;
    }
    return new Batch(to - from, columns.stream().map(column -> column.slice(from, to)).toList());
  }

  /** The rows in batches of at most so many, each made only when it is asked for. */
  public BatchStream slices(int most) {
    return BatchStream.concat(
        Util.range(IntMath.divide(rowCount, most, RoundingMode.CEILING)),
        i -> BatchStream.of(List.of(slice(i * most, (int) Math.min(rowCount, (i + 1L) * most)))));
  }

  /** The size that the load model charges for sending the batch: at least a byte for each row. */
  public long bytes() {
    return Math.max(rowCount, columns.stream().mapToLong(Column::bytes).sum());
  }
}
