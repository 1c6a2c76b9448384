package io.hyperrect.engine.function.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Computes an {@link Aggregation} over rows that may each stand for many. For one thread. */
public final class Aggregator {
  private static final int MERGE_ROWS = 4096;
  private static final int CACHED_GROUPS = 1 << 17;

  private final Aggregation aggregation;
  private final GroupTable groups;
  private final List<Accumulator> accumulators = new ArrayList<>();
  private final List<List<Integer>> stateColumns = new ArrayList<>();

  /**
   * An aggregator that has seen no rows.
   *
   * @param inputTypes the types of the aggregation's input columns
   * @param spread false to make hash tables collide on purpose
   */
  public Aggregator(Aggregation aggregation, List<RelDataType> inputTypes, boolean spread) {
    this.aggregation = aggregation;
    this.groups = new GroupTable(inputTypes.subList(0, aggregation.groupCount()), spread);
    int column = aggregation.groupCount();
    for (AggregateCall call : aggregation.calls()) {
      int end = column + Accumulator.stateWidth(call);
      stateColumns.add(Util.range(column, end));
      column = end;
      accumulators.add(Accumulator.of(call, inputTypes));
    }
  }

  /** The number of columns that follow the key in a {@link #state}. */
  public static int stateWidth(Aggregation aggregation) {
    return aggregation.calls().stream().mapToInt(Accumulator::stateWidth).sum();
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
        accumulators.get(i).addStates(part.project(stateColumns.get(i)), groupOfRow, null);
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
      columns.addAll(accumulator.state(groups.size()).columns());
    }
    return new Batch(groups.size(), columns);
  }

  /** The answer, from the state that has all rows. A value too large for its type is an error. */
  public Batch finish(Batch state) {
    List<Column> columns = new ArrayList<>(state.columns().subList(0, aggregation.groupCount()));
    for (int i = 0; i < accumulators.size(); i++) {
      columns.add(accumulators.get(i).finish(state.project(stateColumns.get(i))));
    }
    return new Batch(state.rowCount(), columns);
  }
}
