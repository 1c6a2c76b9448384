package io.hyperrect.engine.outofcore;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hyperrect.engine.aggregate.Aggregator;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.key.DimensionHash;
import io.hyperrect.engine.key.KeyForm;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * The answer of an aggregate, from partial states. Once the groups outgrow the budget, or the cache
 * with many more to come, all states are divided by a hash of their keys. Each division is merged
 * by itself in the same way, and several at once where there is room.
 */
public final class GroupMerger implements BatchStream {
  private static final int DIVISIONS = 16;

  /** Divisions that need not fill blocks on disk can be smaller. */
  private static final int CACHE_DIVISIONS = 64;

  /** Fewer rows of states are merged sooner than they are divided. */
  private static final int MANY_ROWS = 1 << 19;

  private static final int MAX_DEPTH = 8;
  private static final int MERGE_ROWS = 4096;
  private static final int DIVIDE_ROWS = DIVISIONS * MERGE_ROWS;
  private static final int MIN_GROUPS = 16;
  private static final long SEED = 0x3C6EF372FE94F82BL;

  /** The part of the budget that groups may take even when it is spent, and the most. */
  private static final int LEAST_SHARE = 16;

  private static final int LARGEST_SHARE = 2;

  private final JoinSpec spec;
  private final Aggregation aggregation;
  private final List<RelDataType> types;
  private final BatchStream states;
  private final Workspace workspace;
  private final JoinEnvironment environment;
  private final int depth;
  private final Reservation reservation;
  private long reservedGroups;
  private long groupBytes;
  private @Nullable Aggregator total;
  private volatile List<Store> divisions = List.of();
  private volatile @Nullable BatchStream answer;

  /** Takes states in each of which no group is twice. */
  public GroupMerger(
      JoinSpec spec, BatchStream states, Workspace workspace, JoinEnvironment environment) {
    this(spec, states, workspace, environment, 0);
  }

  private GroupMerger(
      JoinSpec spec,
      BatchStream states,
      Workspace workspace,
      JoinEnvironment environment,
      int depth) {
    this.spec = spec;
    this.aggregation = requireNonNull(spec.aggregation());
    this.types = RexUtil.types(spec.projects());
    this.states = states;
    this.workspace = workspace;
    this.environment = environment;
    this.depth = depth;
    this.reservation = workspace.reservation();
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
    divisions.forEach(Store::close);
    reservation.close();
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
    Batch next = state == null ? null : states.next();
    if (depth == 0 && state != null && next == null) {
      return finish(state);
    }
    long rows = state == null ? 0 : state.rowCount();
    while (state != null) {
      rows += next == null ? 0 : next.rowCount();
      add(state, rows >= MANY_ROWS && depth <= 1 && environment.uses(Optimization.DIVIDED_GROUPS));
      state = next;
      next = state == null ? null : states.next();
    }
    states.close();
    return total == null
        ? BatchStream.concat(Lists.partition(divisions, divisionsAtOnce()), this::mergeAll)
        : finish(total.state());
  }

  private int divisionsAtOnce() {
    long largest = 1;
    for (Store division : divisions) {
      largest = Math.max(largest, groupBytes * division.rowCount());
    }
    long room = workspace.budget().available() / LARGEST_SHARE;
    return (int) Math.max(1, Math.min(environment.threads().size(), room / largest));
  }

  private BatchStream mergeAll(List<Store> some) {
    List<GroupMerger> mergers =
        some.stream()
            .map(each -> new GroupMerger(spec, each.stream(), workspace, environment, depth + 1))
            .toList();
    environment.threads().forEach(mergers.size(), i -> mergers.get(i).answer());
    return BatchStream.concat(mergers, merger -> merger);
  }

  private Aggregator aggregator() {
    return new Aggregator(aggregation, types, environment.spread());
  }

  private BatchStream finish(Batch state) {
    Batch rows = requireNonNull(total).finish(state);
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
        divisions =
            Stream.generate(workspace::store).limit(fits ? CACHE_DIVISIONS : DIVISIONS).toList();
        divide(merged, 0);
        break;
      }
      total.merge(part);
    }
    if (total == null) {
      divide(state, from);
    }
  }

  private long leastGroups(Batch sample) {
    long least = workspace.budget().limit() / LEAST_SHARE;
    return Math.max(MIN_GROUPS, least / Math.max(1, GroupSize.of(aggregation, sample, 1)));
  }

  private boolean reserve(long groups, Batch sample) {
    if (aggregation.groupCount() == 0 || groups <= reservedGroups) {
      return true;
    } else if (workspace.isForced() && depth == 0) {
      return false;
    }
    Budget budget = workspace.budget();
    long wanted = groups + groups / 4;
    long more = GroupSize.of(aggregation, sample, wanted - reservedGroups);
    if (groups <= leastGroups(sample) || depth == MAX_DEPTH) {
      reservation.overdraw(more);
    } else if (reservation.bytes() + more > budget.limit() / LARGEST_SHARE) {
      return false;
    } else if (!reservation.tryGrow(more)) {
      budget.reclaim(more, List.of());
      if (!reservation.tryGrow(more)) {
        return false;
      }
    }
    reservedGroups = wanted;
    return true;
  }

  private void divide(Batch state, int first) {
    environment
        .threads()
        .forEach(
            (state.rowCount() - first + DIVIDE_ROWS - 1) / DIVIDE_ROWS,
            i -> {
              int from = first + i * DIVIDE_ROWS;
              scatter(state.slice(from, from + Math.min(DIVIDE_ROWS, state.rowCount() - from)));
            });
  }

  private void scatter(Batch state) {
    environment.cancellation().check();
    List<Store> stores = divisions;
    int mask = stores.size() - 1;
    int[] divisionOfRow = new int[state.rowCount()];
    for (int key = 0; key < aggregation.groupCount(); key++) {
      int[] hashes =
          new DimensionHash(SEED + depth, key, true)
              .ofValues(state.column(key), KeyForm.of(List.of(types.get(key))));
      for (int row = 0; row < hashes.length; row++) {
        divisionOfRow[row] = (divisionOfRow[row] + hashes[row]) & mask;
      }
    }
    Scatter.split(state, divisionOfRow, stores.size(), (rows, i) -> stores.get(i).add(rows));
  }
}
