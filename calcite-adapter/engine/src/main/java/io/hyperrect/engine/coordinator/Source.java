package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.BatchStream;
import java.util.List;

/**
 * A part of a plan that yields batches. Sources are values: two equal ones give the same rows, so
 * an {@link Execution} computes them once.
 */
public interface Source {
  /** Starts to compute the rows. Inputs are opened through {@link Execution#open}. */
  BatchStream compute(Execution execution);

  List<Source> inputs();
}
