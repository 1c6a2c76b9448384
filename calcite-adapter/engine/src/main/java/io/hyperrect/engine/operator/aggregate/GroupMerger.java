package io.hyperrect.engine.operator.aggregate;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Scatter;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/**
 * The answer of an aggregate, from partial states. Once the groups outgrow the budget, or the cache
 * with many more to come, all states are partitioned by a hash of their keys. Each partition is
 * merged by itself in the same way, and several at once where there is room.
 */
final class GroupMerger implements BatchStream {
  private static final int PARTITIONS = 16;

  /** Partitions that need not fill blocks on disk can be smaller. */
  private static final int CACHE_PARTITIONS = 64;

  /** Fewer rows of states are merged sooner than they are partitioned. */
  private static final int MANY_ROWS = 1 << 19;

  private static final int MAX_DEPTH = 8;
  private static final int MERGE_ROWS = 4096;
  private static final int PARTITION_ROWS = PARTITIONS * MERGE_ROWS;
  private static final int MIN_GROUPS = 16;
  private static final long SEED = 0x3C6EF372FE94F82BL;

  /** The part of the free memory that the partitions which are merged at once may take. */
  private static final int LARGEST_SHARE = 2;

  /** The part of the budget in which states may wait to be searched for {@link LoneGroups}. */
  private static final int WAITING_SHARE = 8;

  private final MergeAggregateOperator operator;
  private final Aggregation aggregation;
  private final List<RelDataType> types;
  private final BatchStream states;
  private final Workspace workspace;
  private final Environment environment;
  private final int depth;
  private final Reservation reservation;
  private final Reservation waiting;
  private long reservedGroups;
  private long groupBytes;
  private @Nullable Aggregator total;
  private volatile List<Store> partitions = List.of();
  private volatile @Nullable BatchStream answer;

  GroupMerger(
      MergeAggregateOperator operator,
      BatchStream states,
      Workspace workspace,
      Environment environment,
      int depth) {
    this.operator = operator;
    this.aggregation = operator.aggregation();
    this.types = operator.types();
    this.states = states;
    this.workspace = workspace;
    this.environment = environment;
    this.depth = depth;
    this.reservation = workspace.reservation();
    this.waiting = workspace.reservation();
  }

  @Override
  public @Nullable Batch next() {
    return answer().next();
  }

  @Override
  public void close() {
    states.close();
    BatchStream rows = answer;
    if (rows != null) {
      rows.close();
    }
    partitions.forEach(Store::close);
    reservation.close();
    waiting.close();
  }

  private BatchStream answer() {
    BatchStream rows = answer;
    if (rows == null) {
      rows = merge();
      answer = rows;
    }
    return rows;
  }

  private BatchStream merge() {
    total = aggregator();
    Batch state = states.next();
    if (state != null && states.hasDistinctGroups()) {
      BatchStream all =
          BatchStream.concat(List.of(BatchStream.of(List.of(state)), states), each -> each);
      return operator.finishes() ? all.map(total::finish) : all;
    }
    Batch next = state == null ? null : states.next();
    if (depth == 0 && operator.distinctStates() && state != null && next == null) {
      return finish(state);
    }
    List<Batch> first = new ArrayList<>(Stream.of(state, next).filter(Objects::nonNull).toList());
    if (next == null || !holdRest(first)) {
      // Each is let go of as it is merged.
      Queue<Batch> unmerged = new ArrayDeque<>(first);
      first.clear();
      return merge(
          next == null
              ? unmerged::poll
              : () -> unmerged.isEmpty() ? states.next() : unmerged.poll());
    }
    LoneGroups parts = LoneGroups.of(first, keyForms(), environment);
    BatchStream lone = BatchStream.of(parts.lone());
    return BatchStream.concat(
        List.of(
            operator.finishes() ? lone.map(aggregator()::finish) : lone,
            merge(BatchStream.of(parts.shared()))),
        each -> each);
  }

  private BatchStream merge(BatchStream some) {
    Batch state = some.next();
    long rows = state == null ? 0 : state.rowCount();
    while (state != null) {
      Batch next = some.next();
      rows += next == null ? 0 : next.rowCount();
      add(state, rows >= MANY_ROWS && depth <= 1 && environment.uses(Optimization.DIVIDED_GROUPS));
      state = next;
    }
    states.close();
    return total == null
        ? BatchStream.concat(Lists.partition(partitions, partitionsAtOnce()), this::mergeAll)
        : finish(total.state());
  }

  /** Adds further states while there is room, and says whether it has all, and they are many. */
  private boolean holdRest(List<Batch> held) {
    if (depth > 0
        || aggregation.groupCount() == 0
        || workspace.isForced()
        || !environment.uses(Optimization.LONE_GROUPS)) {
      return false;
    }
    long rows = 0;
    for (int index = 0; index < held.size(); index++) {
      Batch state = held.get(index);
      long bytes = 2 * HeapSize.of(state) + (long) LoneGroups.ROW_BYTES * state.rowCount();
      rows += state.rowCount();
      if (rows > LoneGroups.MOST_ROWS
          || waiting.bytes() + bytes > workspace.budget().limit() / WAITING_SHARE
          || !waiting.tryGrow(bytes)) {
        waiting.clear();
        return false;
      }
      Batch next = index + 1 == held.size() ? states.next() : null;
      if (next != null) {
        held.add(next);
      }
    }
    return rows >= (environment.uses(Optimization.SMALL_INPUTS) ? LoneGroups.LEAST_ROWS : 1);
  }

  private int partitionsAtOnce() {
    long largest = 1;
    for (Store partition : partitions) {
      largest = Math.max(largest, groupBytes * partition.rowCount());
    }
    long room = workspace.budget().available() / LARGEST_SHARE;
    return (int) Math.max(1, Math.min(environment.threads().size(), room / largest));
  }

  private BatchStream mergeAll(List<Store> some) {
    List<GroupMerger> mergers =
        some.stream()
            .map(
                each -> new GroupMerger(operator, each.stream(), workspace, environment, depth + 1))
            .toList();
    environment.threads().forEach(mergers.size(), i -> mergers.get(i).answer());
    return BatchStream.concat(mergers, merger -> merger);
  }

  private Aggregator aggregator() {
    return new Aggregator(aggregation, types, environment.spread());
  }

  private BatchStream finish(Batch state) {
    Batch rows = operator.finishes() ? requireNonNull(total).finish(state) : state;
    total = null;
    reservation.clear();
    return BatchStream.of(List.of(rows));
  }

  private void add(Batch state, boolean many) {
    int step = (int) Math.max(1, Math.min(MERGE_ROWS, leastGroups(state) / 2));
    int from = 0;
    for (; total != null && from < state.rowCount(); from += step) {
      environment.cancellation().check();
      Batch part = state.slice(from, Math.min(state.rowCount(), from + step));
      boolean fits = reserve(total.groupCount() + (long) part.rowCount(), part);
      if (!fits || (many && total.outgrowsCache())) {
        groupBytes = GroupSize.of(aggregation, part, 1);
        Batch merged = total.state();
        total = null;
        reservation.clear();
        partitions =
            Stream.generate(workspace::store).limit(fits ? CACHE_PARTITIONS : PARTITIONS).toList();
        partition(merged, 0);
        break;
      }
      total.merge(part);
    }
    if (total == null) {
      partition(state, from);
    }
  }

  private long leastGroups(Batch sample) {
    long least = workspace.budget().guaranteed();
    return Math.max(MIN_GROUPS, least / Math.max(1, GroupSize.of(aggregation, sample, 1)));
  }

  private boolean reserve(long groups, Batch sample) {
    if (aggregation.groupCount() == 0 || groups <= reservedGroups) {
      return true;
    } else if (workspace.isForced() && depth == 0) {
      return false;
    }
    long wanted = groups + groups / 4;
    long more = GroupSize.of(aggregation, sample, wanted - reservedGroups);
    if (groups <= leastGroups(sample) || depth == MAX_DEPTH) {
      reservation.overdraw(more);
    } else if (!reservation.request(more)) {
      return false;
    }
    reservedGroups = wanted;
    return true;
  }

  private void partition(Batch state, int first) {
    environment
        .threads()
        .forEach(
            (state.rowCount() - first + PARTITION_ROWS - 1) / PARTITION_ROWS,
            i -> {
              int from = first + i * PARTITION_ROWS;
              scatter(state.slice(from, from + Math.min(PARTITION_ROWS, state.rowCount() - from)));
            });
  }

  private void scatter(Batch state) {
    environment.cancellation().check();
    List<Store> stores = partitions;
    int mask = stores.size() - 1;
    int[] partitionOfRow = DimensionHash.ofKeys(state, keyForms(), SEED + depth, true);
    for (int row = 0; row < partitionOfRow.length; row++) {
      partitionOfRow[row] &= mask;
    }
    Scatter.split(state, partitionOfRow, stores.size(), (rows, i) -> stores.get(i).add(rows));
  }

  private List<KeyForm> keyForms() {
    return types.subList(0, aggregation.groupCount()).stream()
        .map(type -> KeyForm.of(List.of(type)))
        .toList();
  }
}
