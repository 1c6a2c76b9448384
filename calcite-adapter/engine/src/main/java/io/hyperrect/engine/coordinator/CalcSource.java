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
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** A filter and then a projection. A column that neither touches is passed on without a copy. */
public record CalcSource(Source input, List<RexNode> conditions, List<RexNode> projects)
    implements Source {
  private static final int VECTOR_ROWS = 2048;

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
    UnaryOperator<Batch> function = compile(conditions, projects, sieves, execution.environment());
    Budget budget = execution.workspace().budget();
    boolean copies = !conditions.isEmpty() || !sieves.isEmpty();
    return execution.open(input).flatMap(batch -> applyWithin(budget, batch, copies, function));
  }

  /** What such a source makes of each batch of its input. */
  public static UnaryOperator<Batch> compile(
      List<RexNode> conditions, List<RexNode> projects, JoinEnvironment environment) {
    return compile(conditions, projects, List.of(), environment);
  }

  private static UnaryOperator<Batch> compile(
      List<RexNode> conditions,
      List<RexNode> projects,
      List<KeySieve> sieves,
      JoinEnvironment environment) {
    Condition condition = environment.expressions().conjunction(conditions);
    List<Projection> projections = environment.expressions().projections(projects);
    double share = conditions.isEmpty() ? UNFILTERED_SHARE : FILTERED_SHARE;
    return batch -> {
      List<KeySieve> used = sieves.isEmpty() ? sieves : KeySieve.worthwhile(sieves, batch, share);
      Selection selected = null;
      if (!used.isEmpty()) {
        selected = sieve(batch, used, condition, environment);
      } else if (!conditions.isEmpty()) {
        selected = select(batch, condition, environment);
      }
      return apply(batch, selected, projects, projections, environment);
    };
  }

  private BatchStream applyWithin(
      Budget budget, Batch batch, boolean copies, UnaryOperator<Batch> calc) {
    int rows = batch.rowCount();
    long computed = projects.stream().filter(each -> !(each instanceof RexInputRef)).count();
    long bytes = WORKING_BYTES * rows * computed;
    if (copies) {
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
      @Nullable Selection selected,
      List<RexNode> projects,
      List<Projection> projections,
      JoinEnvironment environment) {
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

  /** The rows that pass the sieves and then the condition. */
  private static Selection sieve(
      Batch batch, List<KeySieve> sieves, Condition condition, JoinEnvironment environment) {
    Rows all = Rows.of(batch, 0, batch.rowCount());
    Threads.RangeFunction<Selection> range =
        (from, to) -> {
          environment.cancellation().check();
          // Few rows pass, so they are collected until the condition has a vector's worth.
          int[] rows = new int[2 * VECTOR_ROWS];
          int count = 0;
          List<Selection> parts = new ArrayList<>();
          for (int start = from; start < to; start += VECTOR_ROWS) {
            int end = Math.min(to, start + VECTOR_ROWS);
            count = sieves.get(0).select(batch, start, end, rows, count);
            if (count >= VECTOR_ROWS || end == to) {
              for (KeySieve sieve : Util.skip(sieves)) {
                count = sieve.retain(batch, rows, count);
              }
              Selection passed = new Selection(rows, count);
              parts.add(passed.narrow(condition.select(all.select(passed))));
              count = 0;
            }
          }
          return Selection.concat(parts);
        };
    return Selection.concat(environment.threads().mapRanges(batch.rowCount(), range));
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
