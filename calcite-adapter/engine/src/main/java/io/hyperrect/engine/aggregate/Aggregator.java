package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Numerics;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** Computes an {@link Aggregation} over rows that may each stand for many. For one thread. */
public final class Aggregator {
  private static final int MERGE_ROWS = 4096;
  private static final int CACHED_GROUPS = 1 << 17;

  private final Aggregation aggregation;
  private final GroupTable groups;
  private final List<Accumulator> accumulators = new ArrayList<>();

  /**
   * An aggregator that has seen no rows.
   *
   * @param inputTypes the types of the aggregation's input columns
   * @param spread false to make hash tables collide on purpose
   */
  public Aggregator(Aggregation aggregation, List<RelDataType> inputTypes, boolean spread) {
    this.aggregation = aggregation;
    this.groups = new GroupTable(inputTypes.subList(0, aggregation.groupCount()), spread);
    for (AggregateCall call : aggregation.calls()) {
      accumulators.add(Accumulator.of(call));
    }
  }

  /** Adds each input row as often as its weight says; without weights, once. */
  public void add(Batch input, long @Nullable [] weights) {
    int count = input.rowCount();
    int[] groupOfRow = groups.add(input);
    for (int i = 0; i < accumulators.size(); i++) {
      AggregateCall call = aggregation.calls().get(i);
      Column argument = call.getArgList().isEmpty() ? null : input.column(call.getArgList().get(0));
      Selection rows = null;
      if (call.hasFilter()) {
        rows = Selection.all(count).whereTrue(input.column(call.filterArg));
      }
      accumulate(accumulators.get(i), new Contribution(groupOfRow, argument, weights, count), rows);
    }
  }

  /** Adds what another aggregator's {@link #state} holds. */
  public void merge(Batch state) {
    for (int from = 0; from < state.rowCount(); from += MERGE_ROWS) {
      Batch part = state.slice(from, Math.min(state.rowCount(), from + MERGE_ROWS));
      int[] groupOfRow = groups.add(part);
      for (int i = 0; i < accumulators.size(); i++) {
        Column partial = part.column(aggregation.groupCount() + i);
        // A partial count is the weight of a row, and any other partial result is a value.
        Contribution contribution =
            accumulators.get(i) instanceof CountAccumulator
                ? new Contribution(groupOfRow, null, Numerics.unscaled(partial), part.rowCount())
                : new Contribution(groupOfRow, partial, null, part.rowCount());
        accumulate(accumulators.get(i), contribution, null);
      }
    }
  }

  public int groupCount() {
    return groups.size();
  }

  /** Whether the groups are in a hash table so large that most probes miss the cache. */
  public boolean outgrowsCache() {
    return groups.hashed() > CACHED_GROUPS;
  }

  /** A row for each group: its key, then each call's partial result, which cannot overflow. */
  public Batch state() {
    List<Column> columns = new ArrayList<>(groups.keys());
    for (Accumulator accumulator : accumulators) {
      accumulator.reserve(groups.size());
      columns.add(accumulator.state(groups.size()));
    }
    return new Batch(groups.size(), columns);
  }

  /** The answer, from the state that has all rows. A value too large for its type is an error. */
  public Batch finish(Batch state) {
    List<Column> columns = new ArrayList<>(state.columns());
    for (int i = 0; i < accumulators.size(); i++) {
      int column = aggregation.groupCount() + i;
      columns.set(column, accumulators.get(i).finish(columns.get(column)));
    }
    return new Batch(state.rowCount(), columns);
  }

  private void accumulate(Accumulator accumulator, Contribution all, @Nullable Selection filter) {
    Selection rows = filter;
    Column argument = all.argument();
    if (argument != null && argument.nulls() != null) {
      rows = (rows == null ? Selection.all(all.count()) : rows).withoutNulls(argument);
    }
    accumulator.reserve(groups.size());
    accumulator.add(rows == null ? all : all.select(rows));
  }
}
