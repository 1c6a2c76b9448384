package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.operator.join.AtomReduction;
import io.hyperrect.engine.operator.scan.StreamOperator;
import io.hyperrect.engine.plan.OperatorContext;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.util.Util;

/**
 * Removes rows without partners from atoms that the coordinator holds, before they are routed. A
 * runtime filter passes a condition on to one neighbour. This passes it along the whole join.
 */
final class AtomReducer {
  /** For each row, besides its copy: its codes, and its number. */
  private static final long ROW_BYTES = 96;

  private final JoinSpec spec;
  private final Scheduler scheduler;
  private List<Batch> reduced = List.of();

  private AtomReducer(JoinSpec spec, Scheduler scheduler) {
    this.spec = spec;
    this.scheduler = scheduler;
  }

  /** It takes over the given stages. They stay as they are if there is no room. */
  static List<Stage> reduce(JoinSpec spec, List<Stage> atoms, Scheduler scheduler) {
    long bytes = atoms.stream().mapToLong(atom -> ROW_BYTES * atom.rows() + 2 * atom.bytes()).sum();
    try (Reservation reservation =
        new Reservation(scheduler.roster().options().memory().budget())) {
      return atoms.stream()
                  .anyMatch(atom -> atom.rows() == 0 || atom.rows() > Pieces.MAX_BATCH_ROWS)
              || !reservation.tryGrow(bytes)
          ? atoms
          : new AtomReducer(spec, scheduler).reduce(atoms);
    }
  }

  private List<Stage> reduce(List<Stage> atoms) {
    List<Branch> inputs =
        atoms.stream()
            .map(
                atom -> Branch.reading(Roster.COORDINATOR, scheduler.feed(Transfer.whole(atom), 0)))
            .toList();
    atoms.forEach(scheduler::release);
    scheduler.stream(
            Branch.of(
                Roster.COORDINATOR,
                Fragment.UNLISTED,
                new StreamOperator("Reduce", this::run),
                spec.rowType(),
                inputs))
        .drain();
    List<Placed> results = new ArrayList<>();
    for (Batch rows : reduced) {
      results.add(
          Placed.of(
              Branch.streaming(
                  Fragment.UNLISTED,
                  "Reduce",
                  atoms.get(results.size()).rowType(),
                  context -> BatchStream.of(List.of(rows)))));
    }
    return scheduler.complete(results, unused -> false);
  }

  private BatchStream run(OperatorContext context) {
    List<Batch> atoms =
        Util.range(context.inputCount()).stream()
            .map(atom -> Batch.concat(context.input(atom).drain()))
            .toList();
    reduced = AtomReduction.of(spec, atoms, context.environment());
    return BatchStream.of(List.of());
  }
}
