package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.ColumnarData;
import java.util.List;

/**
 * Some columns of a table that is held as columns. Nothing is copied.
 *
 * @param bounds on any of the table's columns. Rows outside them may be left out.
 */
public record TableSource(ColumnarData table, List<Integer> columns, List<Bounds> bounds)
    implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    return table.scan(columns, bounds, execution.environment().cancellation()::check);
  }

  @Override
  public List<Source> inputs() {
    return List.of();
  }
}
