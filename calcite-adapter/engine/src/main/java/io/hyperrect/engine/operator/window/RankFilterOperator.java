package io.hyperrect.engine.operator.window;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.function.aggregate.GroupTable;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.Morsels;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.OperatorContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongPredicate;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Drops rows that cannot be among the first few of their partition, before they are sent or sorted.
 * It may keep others, so the window and its filter still follow.
 *
 * <p>Each thread keeps a heap of the best keys so far for each partition. A row whose key is worse
 * than all of a full heap has so many rows, or with {@code dense} so many distinct keys, before it.
 * Only the order's first two columns are read, as far as they are numbers or times.
 */
public record RankFilterOperator(
    List<Integer> partitionKeys, RelCollation order, int limit, boolean dense) implements Operator {
  /** A greater limit would drop too few rows to pay for its heaps. */
  public static final int MAX_LIMIT = 1 << 10;

  private static final int VECTOR_ROWS = 2048;
  private static final int KEY_BYTES = 96;
  private static final int HEAPS_IN_BUDGET = 8;

  @Override
  public BatchStream open(OperatorContext context) {
    Workspace workspace = context.workspace();
    Environment environment = context.environment();
    Reservation reservation = workspace.reservation();
    long most = workspace.budget().limit() / HEAPS_IN_BUDGET;
    LongPredicate grants =
        bytes -> reservation.bytes() + bytes <= most && reservation.request(bytes);
    List<RelDataType> types = SqlTypeUtil.projectTypes(context.inputType(0), partitionKeys);
    List<Integer> scales =
        order.getKeys().stream()
            .map(
                key ->
                    KeyForm.of(SqlTypeUtil.projectTypes(context.inputType(0), List.of(key)))
                        .scale())
            .toList();
    BatchStream input = context.input(0);
    Morsels<Heaps> morsels =
        new Morsels<>(
            input,
            environment,
            workspace.budget().guaranteed() / 2,
            () -> new Heaps(new GroupTable(types, environment.spread()), scales, grants));
    Queue<Batch> kept = new ConcurrentLinkedQueue<>();
    return new BatchStream() {
      @Override
      public @Nullable Batch next() {
        boolean more = true;
        while (kept.isEmpty() && more) {
          more =
              morsels.nextWave((heaps, batch, from, to) -> kept.add(heaps.filter(batch, from, to)));
        }
        return kept.poll();
      }

      @Override
      public void close() {
        input.close();
      }
    };
  }

  @Override
  public List<Map.Entry<String, Object>> terms() {
    return List.of(
        Map.entry("partition", partitionKeys),
        Map.entry("order", order.getFieldCollations()),
        Map.entry(dense ? "distinctKeys" : "rows", limit));
  }

  /** One thread's heaps, each with its worst key at the root. Without memory it keeps all rows. */
  private final class Heaps {
    private final GroupTable partitions;
    private final List<Integer> scales;
    private final LongPredicate grants;

    /** The two parts of each node's key. */
    private long[] firsts = {};

    private long[] seconds = {};
    private int[] sizes = {};
    private boolean refused;

    Heaps(GroupTable partitions, List<Integer> scales, LongPredicate grants) {
      this.partitions = partitions;
      this.scales = scales;
      this.grants = grants;
    }

    Batch filter(Batch batch, int from, int to) {
      List<Selection> kept = new ArrayList<>();
      for (int start = from; start < to; start += VECTOR_ROWS) {
        kept.add(select(batch, start, Math.min(to, start + VECTOR_ROWS)));
      }
      Selection rows = Selection.concat(kept);
      return batch.gather(rows.rows(), rows.count());
    }

    private Selection select(Batch batch, int from, int to) {
      long[] first = refused ? null : keys(batch, 0, from, to);
      if (first == null) {
        return Selection.range(from, to);
      }
      int[] groups = partitions.add(batch.project(partitionKeys).slice(from, to));
      if (!makeRoom()) {
        return Selection.range(from, to);
      }
      long[] second = scales.size() > 1 ? keys(batch, 1, from, to) : new long[first.length];
      if (second == null) {
        return Selection.range(from, to);
      }
      int[] rows = new int[first.length];
      int count = 0;
      for (int row = 0; row < first.length; row++) {
        int root = groups[row] * limit;
        if (sizes[groups[row]] < limit || first[row] <= firsts[root]) {
          // NULL may share such a key with a value, so the next column says nothing.
          second[row] =
              first[row] == Long.MIN_VALUE || first[row] == Long.MAX_VALUE ? 0 : second[row];
          if (sizes[groups[row]] < limit || compare(first[row], second[row], root) <= 0) {
            offer(groups[row], first[row], second[row]);
            rows[count++] = row;
          }
        }
      }
      int kept = 0;
      for (int i = 0; i < count; i++) {
        int row = rows[i];
        rows[kept] = from + row;
        kept += compare(first[row], second[row], groups[row] * limit) <= 0 ? 1 : 0;
      }
      return new Selection(rows, kept);
    }

    private boolean makeRoom() {
      if (partitions.size() > sizes.length) {
        int capacity = partitions.size() + partitions.size() / 2;
        refused =
            (long) capacity * limit > Pieces.MAX_BATCH_ROWS
                || !grants.test((capacity - sizes.length) * (KEY_BYTES + 2L * Long.BYTES * limit));
        if (!refused) {
          sizes = Arrays.copyOf(sizes, capacity);
          firsts = Arrays.copyOf(firsts, capacity * limit);
          seconds = Arrays.copyOf(seconds, capacity * limit);
        }
      }
      return !refused;
    }

    /** Longs that ascend in the order. NULL may share one with a value, which only keeps more. */
    private long @Nullable [] keys(Batch batch, int position, int from, int to) {
      RelFieldCollation key = order.getFieldCollations().get(position);
      Column column = batch.column(key.getFieldIndex()).slice(from, to);
      long[] keys =
          column instanceof DoubleColumn doubles
              ? Arrays.stream(doubles.values())
                  .mapToLong(value -> Numerics.sortable(Double.doubleToLongBits(value + 0.0)))
                  .toArray()
              : Numerics.atScale(column, scales.get(position));
      if (keys == null) {
        return null;
      }
      long flip = key.direction.isDescending() ? -1 : 0;
      long[] ordered = new long[keys.length];
      for (int row = 0; row < keys.length; row++) {
        ordered[row] = keys[row] ^ flip;
      }
      long forNull =
          key.nullDirection == RelFieldCollation.NullDirection.FIRST
              ? Long.MIN_VALUE
              : Long.MAX_VALUE;
      boolean[] nulls = column.nulls();
      for (int row = 0; nulls != null && row < keys.length; row++) {
        ordered[row] = nulls[row] ? forNull : ordered[row];
      }
      return ordered;
    }

    private void offer(int group, long first, long second) {
      int root = group * limit;
      int size = sizes[group];
      if ((size == limit && compare(first, second, root) == 0)
          || (dense && has(root, size, first, second))) {
        return;
      }
      int node = size;
      if (size < limit) {
        sizes[group]++;
        for (;
            node > 0 && compare(first, second, root + (node - 1) / 2) > 0;
            node = (node - 1) / 2) {
          move(root + (node - 1) / 2, root + node);
        }
      } else {
        node = 0;
        for (int child = 1; child < size; child = 2 * node + 1) {
          int left = root + child;
          child += child + 1 < size && compare(firsts[left], seconds[left], left + 1) < 0 ? 1 : 0;
          if (compare(first, second, root + child) >= 0) {
            break;
          }
          move(root + child, root + node);
          node = child;
        }
      }
      firsts[root + node] = first;
      seconds[root + node] = second;
    }

    private void move(int from, int to) {
      firsts[to] = firsts[from];
      seconds[to] = seconds[from];
    }

    private int compare(long first, long second, int node) {
      return first == firsts[node]
          ? Long.compare(second, seconds[node])
          : first < firsts[node] ? -1 : 1;
    }

    private boolean has(int root, int size, long first, long second) {
      for (int node = root; node < root + size; node++) {
        if (compare(first, second, node) == 0) {
          return true;
        }
      }
      return false;
    }
  }

  @Override
  public int outputOf(int column) {
    return column;
  }
}
