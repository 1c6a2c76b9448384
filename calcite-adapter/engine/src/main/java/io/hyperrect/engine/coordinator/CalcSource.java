package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;

/** A filter and then a projection. A column that neither touches is passed on without a copy. */
public record CalcSource(Source input, List<RexNode> conditions, List<RexNode> projects)
    implements Source {
  /** A batch of more rows is computed a slice at a time unless the budget has room for it. */
  private static final int SLICE_ROWS = 1 << 16;

  /** For each row: a selection or a computed value, before and after its vectors are joined. */
  private static final long WORKING_BYTES = 16;

  /** A sieve must keep no more than this share, to save more of a filter's work than it costs. */
  private static final double FILTERED_SHARE = 0.5;

  /** The same where there is no filter, and the rows would otherwise not be copied. */
  private static final double UNFILTERED_SHARE = 0.25;

  @Override
  public BatchStream compute(Execution execution) {
    return compute(execution, List.of());
  }

  /** The rows, less some or all of those that one of the sieves would drop from the input. */
  BatchStream compute(Execution execution, List<KeySieve> sieves) {
    BatchCalc calc = new BatchCalc(conditions, projects, execution.environment());
    Budget budget = execution.workspace().budget();
    double share = conditions.isEmpty() ? UNFILTERED_SHARE : FILTERED_SHARE;
    return execution
        .open(input)
        .flatMap(
            batch -> applyWithin(budget, batch, KeySieve.worthwhile(sieves, batch, share), calc));
  }

  private BatchStream applyWithin(
      Budget budget, Batch batch, List<KeySieve> sieves, BatchCalc calc) {
    int rows = batch.rowCount();
    long computed = projects.stream().filter(each -> !(each instanceof RexInputRef)).count();
    long bytes = WORKING_BYTES * rows * computed;
    if (!conditions.isEmpty() || !sieves.isEmpty()) {
      bytes += WORKING_BYTES * rows + HeapSize.ofArrays(batch);
    }
    try (Reservation reservation = new Reservation(budget)) {
      if (rows <= SLICE_ROWS || bytes == 0 || reservation.tryGrow(bytes)) {
        return BatchStream.of(List.of(calc.apply(batch, sieves)));
      }
    }
    return BatchStream.concat(
        IntStream.rangeClosed(0, (rows - 1) / SLICE_ROWS).boxed().toList(),
        slice -> {
          int from = slice * SLICE_ROWS;
          int to = from + Math.min(SLICE_ROWS, rows - from);
          return BatchStream.of(List.of(calc.apply(batch.slice(from, to), sieves)));
        });
  }

  @Override
  public List<Source> inputs() {
    return List.of(input);
  }
}
