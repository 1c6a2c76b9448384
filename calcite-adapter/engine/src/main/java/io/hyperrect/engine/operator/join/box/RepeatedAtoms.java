package io.hyperrect.engine.operator.join.box;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.QueryCache;
import io.hyperrect.engine.operator.join.KeptIndexes;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The atoms that one join meets again and again, as it does in the steps of a recursion. Their
 * indexes are attached to their rows, and so last as long as those stay in memory.
 */
final class RepeatedAtoms {
  /** An index costs several scans, so an atom gets one only once it has been read so often. */
  private static final int SCANS = 2;

  /**
   * What a join leaves with an atom.
   *
   * @param rows the atom as one batch, if it has indexes
   */
  private record Visits(int count, @Nullable Batch rows, KeptIndexes indexes) {}

  private final JoinSpec spec;
  private final Map<Pieces, Visits> visits = new HashMap<>();
  private KeptIndexes indexes;

  RepeatedAtoms(JoinSpec spec, @Nullable QueryCache shared) {
    this.spec = spec;
    this.indexes = new KeptIndexes(shared);
  }

  /** Each atom's rows: those that its indexes were made of, or else what the loader gives. */
  List<List<Batch>> load(List<Pieces> atoms, Function<Pieces, List<Batch>> loader) {
    Map<Pieces, List<Batch>> loaded = new HashMap<>();
    List<Batch> staying = new ArrayList<>();
    for (Pieces atom : new LinkedHashSet<>(atoms)) {
      Visits before =
          atom.detach(spec) instanceof Visits found ? found : new Visits(0, null, indexes);
      List<Batch> rows = before.rows == null ? loader.apply(atom) : List.of(before.rows);
      indexes = before.rows == null ? indexes : before.indexes;
      loaded.put(atom, rows);
      boolean stays = before.count >= SCANS && !rows.isEmpty();
      staying.addAll(stays ? rows : List.of());
      visits.put(
          atom, new Visits(Math.min(SCANS, before.count + 1), stays ? rows.get(0) : null, indexes));
    }
    indexes.keep(staying);
    return atoms.stream().map(atom -> requireNonNull(loaded.get(atom))).toList();
  }

  KeptIndexes indexes() {
    return indexes;
  }

  /** Leaves the indexes with the atoms, after a join that took so much memory. */
  void leave(long bytes) {
    double rows = visits.keySet().stream().mapToDouble(Pieces::rowCount).sum();
    visits.forEach(
        (atom, own) -> {
          boolean stays = own.rows != null;
          atom.attach(
              spec,
              new Visits(own.count, own.rows, stays ? indexes : new KeptIndexes(null)),
              stays ? (long) (bytes * (atom.rowCount() / rows)) : 0);
        });
  }
}
