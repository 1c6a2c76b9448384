package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.ColumnBuilder;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one of Calcite's operators. They are read on the thread that reads the query's
 * result, as any of Calcite's operators would read them.
 *
 * @param index which of the execution's enumerables it is
 */
public record EnumerableSource(int index, RelDataType rowType) implements Source {
  private static final int BATCH_ROWS = 4096;

  @Override
  public BatchStream compute(Execution execution) {
    Enumerator<@Nullable Object[]> rows = execution.enumerable(index).enumerator();
    return new BatchStream() {
      private boolean ended;

      @Override
      public @Nullable Batch next() {
        List<@Nullable Object[]> batch = new ArrayList<>();
        while (batch.size() < BATCH_ROWS && !ended) {
          execution.environment().cancellation().check();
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
    };
  }

  @Override
  public List<Source> inputs() {
    return List.of();
  }
}
