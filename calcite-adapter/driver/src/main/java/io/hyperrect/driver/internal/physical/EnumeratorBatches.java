package io.hyperrect.driver.internal.physical;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** The rows of one of Calcite's operators, as columns. */
final class EnumeratorBatches implements BatchStream {
  private static final int BATCH_ROWS = 4096;

  private final Enumerator<@Nullable Object[]> rows;
  private final RelDataType rowType;
  private final Cancellation cancellation;
  private boolean ended;

  EnumeratorBatches(
      Enumerator<@Nullable Object[]> rows, RelDataType rowType, Cancellation cancellation) {
    this.rows = rows;
    this.rowType = rowType;
    this.cancellation = cancellation;
  }

  @Override
  public @Nullable Batch next() {
    List<@Nullable Object[]> batch = new ArrayList<>();
    while (batch.size() < BATCH_ROWS && !ended) {
      cancellation.check();
      ended = !rows.moveNext();
      if (!ended) {
        // An enumerator may fill one array again and again.
        batch.add(rows.current().clone());
      }
    }
    return batch.isEmpty() ? null : ColumnBuilder.batch(rowType, batch);
  }

  @Override
  public void close() {
    rows.close();
  }
}
