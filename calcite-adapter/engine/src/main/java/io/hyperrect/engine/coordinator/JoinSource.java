package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;

/** A join in one round of communication. */
public record JoinSource(List<Source> inputs, JoinSpec spec) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    List<Pieces> atoms = new ArrayList<>();
    try {
      for (Source input : inputs) {
        atoms.add(execution.hold(input));
      }
      return new Round(spec, atoms, execution).start();
    } finally {
      atoms.forEach(Pieces::close);
    }
  }
}
