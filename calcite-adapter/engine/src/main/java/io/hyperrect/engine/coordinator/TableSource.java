package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.ColumnarData;
import java.util.List;

/** Some columns of a table that is held as columns. Nothing is copied. */
public record TableSource(ColumnarData table, List<Integer> columns) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    return BatchStream.of(List.of(table.read(columns)));
  }

  @Override
  public List<Source> inputs() {
    return List.of();
  }
}
