package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.expression.Rows;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/** A filter and then a projection. A column that neither touches is passed on without a copy. */
public record CalcSource(Source input, List<RexNode> conditions, List<RexNode> projects)
    implements Source {
  private static final int VECTOR_ROWS = 2048;

  /** A batch of more rows is computed a slice at a time unless the budget has room for it. */
  private static final int SLICE_ROWS = 1 << 16;

  /** For each row: a selection or a computed value, before and after its vectors are joined. */
  private static final long WORKING_BYTES = 16;

  @Override
  public BatchStream compute(Execution execution) {
    UnaryOperator<Batch> function = compile(conditions, projects, execution.environment());
    Budget budget = execution.workspace().budget();
    return execution.open(input).flatMap(batch -> applyWithin(budget, batch, function));
  }

  /** What such a source makes of each batch of its input. */
  public static UnaryOperator<Batch> compile(
      List<RexNode> conditions, List<RexNode> projects, JoinEnvironment environment) {
    Condition condition = environment.expressions().conjunction(conditions);
    List<Projection> projections = environment.expressions().projections(projects);
    return batch ->
        apply(batch, conditions.isEmpty() ? null : condition, projects, projections, environment);
  }

  private BatchStream applyWithin(Budget budget, Batch batch, UnaryOperator<Batch> calc) {
    int rows = batch.rowCount();
    long computed = projects.stream().filter(each -> !(each instanceof RexInputRef)).count();
    long bytes = WORKING_BYTES * rows * computed;
    if (!conditions.isEmpty()) {
      bytes += WORKING_BYTES * rows + HeapSize.ofArrays(batch);
    }
    try (Reservation reservation = new Reservation(budget)) {
      if (rows <= SLICE_ROWS || bytes == 0 || reservation.tryGrow(bytes)) {
        return BatchStream.of(List.of(calc.apply(batch)));
      }
    }
    return BatchStream.concat(
        IntStream.rangeClosed(0, (rows - 1) / SLICE_ROWS).boxed().toList(),
        slice -> {
          int from = slice * SLICE_ROWS;
          int to = from + Math.min(SLICE_ROWS, rows - from);
          return BatchStream.of(List.of(calc.apply(batch.slice(from, to))));
        });
  }

  @Override
  public List<Source> inputs() {
    return List.of(input);
  }

  private static Batch apply(
      Batch batch,
      @Nullable Condition condition,
      List<RexNode> projects,
      List<Projection> projections,
      JoinEnvironment environment) {
    Selection selected = condition == null ? null : select(batch, condition, environment);
    Selection rows = selected == null || selected.count() == batch.rowCount() ? null : selected;
    int count = rows == null ? batch.rowCount() : rows.count();
    Rows all = Rows.of(batch, 0, batch.rowCount());
    IntFunction<Column> column =
        i -> {
          if (projects.get(i) instanceof RexInputRef reference) {
            Column whole = batch.column(reference.getIndex());
            return rows == null ? whole : whole.gather(rows.rows(), count);
          }
          return Column.concat(
              vectors(
                  count,
                  environment,
                  (from, to) ->
                      projections
                          .get(i)
                          .evaluate(
                              rows == null
                                  ? Rows.of(batch, from, to)
                                  : all.select(rows.slice(from, to)))));
        };
    return new Batch(
        count,
        count > VECTOR_ROWS
            ? environment.threads().map(projects.size(), column)
            : IntStream.range(0, projects.size()).mapToObj(column).toList());
  }

  private static Selection select(Batch batch, Condition condition, JoinEnvironment environment) {
    return Selection.concat(
        vectors(
            batch.rowCount(),
            environment,
            (from, to) -> condition.select(Rows.of(batch, from, to)).shift(from)));
  }

  /** A result for each vector of some rows, in order. There is at least one vector. */
  private static <T> List<T> vectors(
      int count, JoinEnvironment environment, Threads.RangeFunction<T> function) {
    List<List<T>> ranges =
        environment
            .threads()
            .mapRanges(
                count,
                (from, to) -> {
                  List<T> results = new ArrayList<>();
                  int start = from;
                  do {
                    environment.cancellation().check();
                    results.add(function.apply(start, Math.min(to, start + VECTOR_ROWS)));
                    start += VECTOR_ROWS;
                  } while (start < to);
                  return results;
                });
    return ranges.stream().flatMap(List::stream).toList();
  }
}
