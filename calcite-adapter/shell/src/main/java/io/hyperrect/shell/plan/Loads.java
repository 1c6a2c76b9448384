package io.hyperrect.shell.plan;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Each machine's load, as a picture shows it.
 *
 * @param measured none for a plan without a run
 */
public record Loads(List<Double> predicted, List<Double> measured) {
  /** The loads that the model predicts for a tiling. */
  static Loads of(TiledQuery tiled) {
    return new Loads(
        IntStream.range(0, tiled.machines().size()).mapToObj(tiled::load).toList(), List.of());
  }

  boolean wereMeasured() {
    return !measured.isEmpty();
  }

  /** The measured loads if there are any, and otherwise the predicted ones. */
  List<Double> shown() {
    return wereMeasured() ? measured : predicted;
  }
}
