package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.BatchStream;
import java.util.List;

/** UNION ALL of inputs whose columns are stored alike. */
public record UnionSource(List<Source> inputs) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    return BatchStream.concat(inputs, execution::open);
  }
}
