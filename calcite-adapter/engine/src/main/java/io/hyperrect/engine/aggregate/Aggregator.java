package io.hyperrect.engine.aggregate;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Column;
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

  /** One call's partial result for groups that are numbered already, from its input rows. */
  public static Column partials(
      AggregateCall call, Batch input, long[] weights, int[] groupOfRow, int groupCount) {
    Accumulator accumulator = Accumulator.of(call);
    accumulator.reserve(groupCount);
    accumulator.addRows(input, groupOfRow, weights);
    return accumulator.state(groupCount);
  }

  /** The same from partial results, each taken as often as its weight says. */
  public static Column partials(
      AggregateCall call, Column partials, long[] weights, int[] groupOfRow, int groupCount) {
    Accumulator accumulator = Accumulator.of(call);
    accumulator.reserve(groupCount);
    accumulator.addPartials(partials, groupOfRow, weights);
    return accumulator.state(groupCount);
  }

  /** Adds each input row as often as its weight says; without weights, once. */
  public void add(Batch input, long @Nullable [] weights) {
    int[] groupOfRow = groups.add(input);
    for (Accumulator accumulator : accumulators) {
      accumulator.reserve(groups.size());
      accumulator.addRows(input, groupOfRow, weights);
    }
  }

  /** Adds what another aggregator's {@link #state} holds. */
  public void merge(Batch state) {
    for (int from = 0; from < state.rowCount(); from += MERGE_ROWS) {
      Batch part = state.slice(from, Math.min(state.rowCount(), from + MERGE_ROWS));
      int[] groupOfRow = groups.add(part);
      for (int i = 0; i < accumulators.size(); i++) {
        accumulators.get(i).reserve(groups.size());
        accumulators
            .get(i)
            .addPartials(part.column(aggregation.groupCount() + i), groupOfRow, null);
      }
    }
  }

  public int groupCount() {
    return groups.size();
  }

  /** Whether the groups are in a hash table so large that most probes miss the cache. */
  public boolean outgrowsCache() {
    return groups.size() > CACHED_GROUPS && !groups.isDense();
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
}
