package io.hyperrect.engine.schedule.cost;

import io.hyperrect.internal.model.JoinWork;
import io.hyperrect.internal.rex.RexTraits;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;

/**
 * How large a join is expected to be.
 *
 * @param enumeratedRows the rows that the machines go through one by one
 * @param resultBytes what they send back
 */
public record Effort(Workload workload, double enumeratedRows, double resultBytes) {
  private static final double COLUMN_BYTES = 8;
  private static final double MOST_ROWS = 1e18;

  /** The planner's estimate, scaled to the rows that the atoms turned out to have. */
  public static Effort of(JoinSpec spec, JoinSizes estimate, List<Double> atomRows) {
    List<Double> sizes = new ArrayList<>();
    double scale = 1;
    for (int atom = 0; atom < atomRows.size(); atom++) {
      double ratio = atomRows.get(atom) / estimate.atomRows().get(atom);
      sizes.add(estimate.workload().sizes().get(atom) * ratio);
      scale *= spec.atoms().get(atom).isInner() ? ratio : 1;
    }
    // A wrong guess at a table's rows was as wrong about its keys, so the errors do not multiply.
    double growth = Math.pow(scale, spec.variables().isEmpty() ? 1 : 1.0 / atomRows.size());
    double matched = Math.min(MOST_ROWS, estimate.matchedRows() * growth);
    double results = estimate.resultRows() * (spec.aggregation() == null ? growth : 1);
    return new Effort(
        new Workload(spec.shape(), sizes),
        isOnlyCounted(spec) ? 0 : matched,
        Math.min(MOST_ROWS, results) * COLUMN_BYTES * spec.rowType().getFieldCount());
  }

  /** The same, where the result stays on the machines. */
  public Effort kept() {
    return new Effort(workload, enumeratedRows, 0);
  }

  JoinWork work() {
    return new JoinWork(workload, enumeratedRows);
  }

  /** The work of joining it all, in bytes of input. */
  public double total() {
    return workload.totalSize() + enumeratedRows;
  }

  /** Whether the local join multiplies counts along a tree of atoms, and lists no rows. */
  private static boolean isOnlyCounted(JoinSpec spec) {
    return spec.aggregation() != null
        && spec.predicates().isEmpty()
        && spec.hasFewerEqualitiesThanAtoms()
        && RexTraits.fields(spec.projects()).asList().stream().map(spec::atomOf).distinct().count()
            <= 1;
  }
}
