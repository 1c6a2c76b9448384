package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import java.util.ArrayList;
import java.util.List;

/** UNION ALL of inputs whose columns are stored alike. */
public record UnionSource(List<Source> inputs) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    List<Batch> batches = new ArrayList<>();
    inputs.forEach(input -> batches.addAll(execution.open(input).drain()));
    // One batch, so that all atoms that read the union share its columns.
    return BatchStream.of(batches.isEmpty() ? batches : List.of(Batch.concat(batches)));
  }
}
