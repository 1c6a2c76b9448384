package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.function.Supplier;
import org.apache.calcite.linq4j.AbstractEnumerable;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.runtime.FlatLists;
import org.jspecify.annotations.Nullable;

/** Boxes the rows of batches for Calcite. The batches are not asked for until the first row is. */
final class BatchEnumerator<T extends @Nullable Object> implements Enumerator<T> {
  private static final int ROWS_BETWEEN_CHECKS = 1024;

  /** Makes one of Calcite's rows. */
  @FunctionalInterface
  private interface RowMaker<T extends @Nullable Object> {
    T make(Column[] columns, int row);
  }

  private final Supplier<BatchStream> opener;
  private final Cancellation cancellation;
  private final RowMaker<T> maker;
  private volatile @Nullable BatchStream stream;
  private Column[] columns = {};
  private int rowCount;
  private int row = -1;
  private @Nullable T current;

  private BatchEnumerator(
      Supplier<BatchStream> opener, Cancellation cancellation, RowMaker<T> maker) {
    this.opener = opener;
    this.cancellation = cancellation;
    this.maker = maker;
  }

  /** Rows as arrays. */
  static Enumerable<@Nullable Object[]> rows(
      Supplier<BatchStream> opener, Cancellation cancellation) {
    return of(opener, cancellation, BatchEnumerator::array);
  }

  /** Rows as Calcite's operators expect them: a list for no column, the value itself for one. */
  @SuppressWarnings("NullAway") // It does not see that this RowMaker may return null.
  static Enumerable<@Nullable Object> rows(
      Supplier<BatchStream> opener, Cancellation cancellation, int width) {
    return BatchEnumerator.<@Nullable Object>of(
        opener,
        cancellation,
        switch (width) {
          case 0 -> (columns, row) -> FlatLists.COMPARABLE_EMPTY_LIST;
          case 1 -> (columns, row) -> columns[0].get(row);
          default -> BatchEnumerator::array;
        });
  }

  private static <T extends @Nullable Object> Enumerable<T> of(
      Supplier<BatchStream> opener, Cancellation cancellation, RowMaker<T> maker) {
    return new AbstractEnumerable<>() {
      @Override
      public Enumerator<T> enumerator() {
        return new BatchEnumerator<>(opener, cancellation, maker);
      }
    };
  }

  private static @Nullable Object[] array(Column[] columns, int row) {
    @Nullable Object[] values = new Object[columns.length];
    for (int column = 0; column < values.length; column++) {
      values[column] = columns[column].get(row);
    }
    return values;
  }

  @Override
  @SuppressWarnings("NullAway") // Null only where T allows it, once moveNext has succeeded.
  public T current() {
    return current;
  }

  @Override
  public boolean moveNext() {
    if (++row % ROWS_BETWEEN_CHECKS == 0) {
      cancellation.check();
    }
    while (row >= rowCount) {
      if (!nextBatch()) {
        return false;
      }
    }
    current = maker.make(columns, row);
    return true;
  }

  private boolean nextBatch() {
    Batch batch = batches().next();
    if (batch != null) {
      columns = batch.columns().toArray(Column[]::new);
      rowCount = batch.rowCount();
      row = 0;
    }
    return batch != null;
  }

  @Override
  public void reset() {
    close();
    stream = null;
    rowCount = 0;
    row = -1;
  }

  @Override
  public void close() {
    BatchStream open = stream;
    if (open != null) {
      open.close();
    }
  }

  /** The batches that no row has been read of. */
  BatchStream batches() {
    BatchStream open = stream;
    if (open == null) {
      open = opener.get();
      stream = open;
    }
    return open;
  }
}
