package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.rel.JoinSpec;
import java.util.List;

/** A join in one round of communication. */
public record JoinSource(List<Source> inputs, JoinSpec spec) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    try (AtomReader atoms = new AtomReader(inputs, spec, execution)) {
      return new Round(spec, atoms.readAll(), execution).start();
    }
  }
}
