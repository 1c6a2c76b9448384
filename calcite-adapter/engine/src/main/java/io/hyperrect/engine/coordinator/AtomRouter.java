package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.key.DimensionHash;
import io.hyperrect.engine.key.KeyForm;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Router;
import io.hyperrect.tiling.Tiling;
import java.util.List;
import java.util.Map;

/** Sends each row of one atom to every task whose box it meets. */
final class AtomRouter {
  private final JoinSpec spec;
  private final int atom;
  private final Router router;
  private final Map<Integer, Integer> keyColumns;
  private final JoinEnvironment environment;
  private final long seed;

  AtomRouter(JoinSpec spec, int atom, Tiling tiling, JoinEnvironment environment, long seed) {
    this.spec = spec;
    this.atom = atom;
    this.router = Router.of(tiling, spec.shape().atoms().get(atom));
    this.keyColumns = spec.keyColumns(atom);
    this.environment = environment;
    this.seed = seed;
  }

  /** Routes the atom's pieces to the tasks, which are given by machine. */
  void route(List<Batch> pieces, Map<Integer, Task> tasks) {
    if (router.cutDimensions().isEmpty()) {
      // Every box takes the whole atom, and batches are immutable, so nothing is copied.
      pieces.forEach(piece -> tasks.values().forEach(task -> task.receive(atom, piece)));
      return;
    }
    Threads threads = environment.threads();
    threads.forEach(
        pieces.size(),
        piece ->
            threads.forRanges(
                pieces.get(piece).rowCount(),
                (from, to) -> route(pieces.get(piece).slice(from, to), piece, from, tasks)));
  }

  private void route(Batch rows, int piece, int offset, Map<Integer, Task> tasks) {
    environment.cancellation().check();
    int[][] coordinates =
        router.cutDimensions().stream()
            .map(dimension -> coordinates(dimension, rows, piece, offset))
            .toArray(int[][]::new);
    int[][] byMachine = router.route(coordinates, rows.rowCount());
    tasks.forEach(
        (machine, task) -> {
          int[] own = byMachine[machine];
          if (own.length > 0) {
            task.receive(atom, rows.gather(own, own.length));
          }
        });
  }

  private int[] coordinates(int dimension, Batch rows, int piece, int offset) {
    DimensionHash hash = new DimensionHash(seed, dimension, environment.spread());
    Integer column = keyColumns.get(dimension);
    return column == null
        ? hash.ofPositions(piece, offset, offset + rows.rowCount())
        : hash.ofValues(rows.column(column), KeyForm.of(spec, dimension));
  }
}
