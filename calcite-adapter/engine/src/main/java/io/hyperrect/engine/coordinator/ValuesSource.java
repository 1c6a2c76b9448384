package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import java.util.List;

/** Rows that stand in the query's text. */
public record ValuesSource(Batch rows) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    return BatchStream.of(List.of(rows));
  }

  @Override
  public List<Source> inputs() {
    return List.of();
  }
}
