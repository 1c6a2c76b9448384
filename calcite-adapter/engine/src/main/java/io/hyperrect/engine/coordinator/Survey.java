package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.statistics.AtomStatistics;
import io.hyperrect.engine.statistics.RareKeys;
import io.hyperrect.engine.statistics.RoutingOptions;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;

/** Gathers the statistics of atoms that this process holds, with no more work than they need. */
final class Survey {
  /** An atom with less than this fraction of a join's rows, over the machines, burdens none. */
  private static final double NEGLIGIBLE = 0.01;

  private Survey() {}

  /**
   * Each atom's statistics.
   *
   * @param measured whether the join is reported; one machine needs the sizes for nothing else
   */
  static List<AtomStatistics> of(
      JoinSpec spec,
      List<Pieces> atoms,
      EngineOptions engine,
      JoinEnvironment environment,
      boolean measured) {
    RoutingOptions options = engine.routing();
    if (options.uses(Optimization.SKEW_HANDLING)
        && options.uses(Optimization.LIGHT_KEYS)
        && allKeysAreRare(spec, atoms, engine)) {
      options = options.without(Optimization.SKEW_HANDLING);
    }
    List<AtomStatistics> statistics = new ArrayList<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      statistics.add(new AtomStatistics(spec, atom, options));
    }
    if (measured || options.machines() > 1) {
      environment
          .threads()
          .forEach(
              atoms.size(), atom -> gather(atoms.get(atom), statistics.get(atom), environment));
    }
    return statistics;
  }

  private static boolean allKeysAreRare(JoinSpec spec, List<Pieces> atoms, EngineOptions engine) {
    double rows = atoms.stream().mapToDouble(Pieces::rowCount).sum();
    for (int atom = 0; atom < atoms.size(); atom++) {
      if ((double) atoms.get(atom).rowCount() < NEGLIGIBLE * rows / engine.machines().size()) {
        continue;
      }
      List<Batch> resident = atoms.get(atom).resident();
      if (resident == null
          || !RareKeys.hold(spec, atom, resident, engine.machines(), engine.routing())) {
        return false;
      }
    }
    return true;
  }

  private static void gather(
      Pieces pieces, AtomStatistics statistics, JoinEnvironment environment) {
    statistics.expect(pieces.rowCount());
    statistics.addAll(pieces, environment.threads(), environment.cancellation());
  }
}
