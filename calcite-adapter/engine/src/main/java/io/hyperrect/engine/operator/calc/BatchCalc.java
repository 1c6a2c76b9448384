package io.hyperrect.engine.operator.calc;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.expression.Condition;
import io.hyperrect.engine.expression.InputRows;
import io.hyperrect.engine.expression.Projection;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** A compiled filter and projection, which works on one batch at a time with all threads. */
public final class BatchCalc {
  private static final int VECTOR_ROWS = 2048;

  private final boolean hasCondition;
  private final Condition condition;
  private final List<RexNode> projects;
  private final List<Projection> projections;
  private final Environment environment;

  public BatchCalc(List<RexNode> conditions, List<RexNode> projects, Environment environment) {
    this.hasCondition = !conditions.isEmpty();
    this.condition = environment.expressions().conjunction(conditions);
    this.projects = projects;
    this.projections = environment.expressions().projections(projects);
    this.environment = environment;
  }

  public Batch apply(Batch batch) {
    return project(batch, hasCondition ? select(batch) : null);
  }

  /** The same for the rows that pass the runtime filters. */
  public Batch apply(Batch batch, List<RuntimeFilter> filters) {
    return filters.isEmpty() ? apply(batch) : project(batch, select(batch, filters));
  }

  private Batch project(Batch batch, @Nullable Selection selected) {
    Selection rows = selected == null || selected.count() == batch.rowCount() ? null : selected;
    int count = rows == null ? batch.rowCount() : rows.count();
    InputRows all = InputRows.of(batch, 0, batch.rowCount());
    IntFunction<Column> column =
        i -> {
          if (projects.get(i) instanceof RexInputRef reference) {
            Column whole = batch.column(reference.getIndex());
            return rows == null ? whole : whole.gather(rows.rows(), count);
          }
          return Column.concat(
              vectors(
                  count,
                  (from, to) ->
                      projections
                          .get(i)
                          .evaluate(
                              rows == null
                                  ? InputRows.of(batch, from, to)
                                  : all.select(rows.slice(from, to)))));
        };
    return new Batch(
        count,
        count > VECTOR_ROWS
            ? environment.threads().map(projects.size(), column)
            : IntStream.range(0, projects.size()).mapToObj(column).toList());
  }

  private Selection select(Batch batch) {
    return Selection.concat(
        vectors(
            batch.rowCount(),
            (from, to) -> condition.select(InputRows.of(batch, from, to)).shift(from)));
  }

  /** The rows that pass the runtime filters and then the condition. */
  private Selection select(Batch batch, List<RuntimeFilter> filters) {
    InputRows all = InputRows.of(batch, 0, batch.rowCount());
    Threads.RangeFunction<Selection> range =
        (from, to) -> {
          environment.cancellation().check();
          // Few rows pass, so they are collected until the condition has a vector's worth.
          int[] rows = new int[2 * VECTOR_ROWS];
          int count = 0;
          List<Selection> parts = new ArrayList<>();
          for (int start = from; start < to; start += VECTOR_ROWS) {
            int end = Math.min(to, start + VECTOR_ROWS);
            count = filters.get(0).select(batch, start, end, rows, count);
            if (count >= VECTOR_ROWS || end == to) {
              for (RuntimeFilter filter : Util.skip(filters)) {
                count = filter.retain(batch, rows, count);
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
  private <T> List<T> vectors(int count, Threads.RangeFunction<T> function) {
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
