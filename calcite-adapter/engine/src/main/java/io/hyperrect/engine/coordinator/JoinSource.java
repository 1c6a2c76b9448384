package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;

/** A join in one round of communication. */
public record JoinSource(List<Source> inputs, JoinSpec spec) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    List<List<Batch>> atoms = new ArrayList<>();
    for (Source input : inputs) {
      atoms.add(execution.open(input).drain());
    }
    return new Round(spec, atoms, execution).start();
  }
}
