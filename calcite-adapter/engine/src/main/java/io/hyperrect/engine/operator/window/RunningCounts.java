package io.hyperrect.engine.operator.window;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.key.KeyChanges;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;

/**
 * Adds columns to sorted rows that count what has passed. They never decrease, so a peer group or
 * the n-th value that is not NULL is found by a search, however far away it is.
 */
final class RunningCounts {
  private final List<RelFieldCollation> order;
  private final int firstField;
  private final List<Function<Batch, long[]>> counters = new ArrayList<>();
  private final Map<Integer, Integer> peerFields = new HashMap<>();
  private final Map<Integer, Integer> valueFields = new HashMap<>();

  /** The counts that some calls need, for rows that have so many columns. */
  RunningCounts(List<WindowCall> calls, RelCollation order, int firstField) {
    this.order = order.getFieldCollations();
    this.firstField = firstField;
    for (WindowCall call : calls) {
      if (call.needsPeers()) {
        peerFields.computeIfAbsent(call.orderKeys(), this::countPeers);
      }
      if (call.ignoreNulls()) {
        valueFields.computeIfAbsent(call.arguments().get(0), this::countValues);
      }
    }
  }

  /** The field that numbers the groups of rows that tie in a call's order. */
  int peerField(WindowCall call) {
    return requireNonNull(peerFields.get(call.orderKeys()));
  }

  /** The field that is 2n - 1 at the n-th value of a call's argument, and 2n at NULLs after it. */
  int valueField(WindowCall call) {
    return requireNonNull(valueFields.get(call.arguments().get(0)));
  }

  /** The next rows, with their counts. */
  Batch append(Batch rows) {
    List<Column> columns = new ArrayList<>(rows.columns());
    counters.forEach(counter -> columns.add(LongColumn.of(counter.apply(rows), null)));
    return new Batch(rows.rowCount(), columns);
  }

  private int countPeers(int keyCount) {
    KeyChanges changes = new KeyChanges(RelCollations.ordinals(order.subList(0, keyCount)));
    long[] total = {0};
    return add(
        rows -> {
          boolean[] changed = changes.next(rows);
          long[] counts = new long[changed.length];
          long count = total[0];
          for (int row = 0; row < counts.length; row++) {
            count += changed[row] ? 1 : 0;
            counts[row] = count;
          }
          total[0] = count;
          return counts;
        });
  }

  private int countValues(int field) {
    long[] total = {0};
    return add(
        rows -> {
          Column column = rows.column(field);
          long[] counts = new long[column.size()];
          long count = total[0];
          for (int row = 0; row < counts.length; row++) {
            int present = column.isNull(row) ? 0 : 1;
            count += present;
            counts[row] = 2 * count - present;
          }
          total[0] = count;
          return counts;
        });
  }

  private int add(Function<Batch, long[]> counter) {
    counters.add(counter);
    return firstField + counters.size() - 1;
  }
}
