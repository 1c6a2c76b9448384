package io.hyperrect.engine.operator.sort;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.key.ValueOrder;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntBinaryOperator;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.util.Util;

/** An order of the rows of one batch. Rows with equal keys keep the order that they have. */
public final class RowOrder {
  private static final int MIN_BUFFER_ROWS = 1024;
  private static final int INSERTION_ROWS = 12;
  private static final int ROWS_BETWEEN_CHECKS = 1 << 14;

  /** Fewer rows are sorted sooner by comparing them. */
  private static final int LEAST_RADIX_ROWS = 512;

  /** With a limit below this part of the rows, most are dropped by one comparison. */
  private static final int SELECTED_SHARE = 64;

  private final Batch rows;
  private final RelCollation collation;
  private final int rowCount;
  private final IntBinaryOperator[] keys;
  private final Cancellation cancellation;

  public RowOrder(Batch rows, RelCollation collation, Cancellation cancellation) {
    this.rows = rows;
    this.collation = collation;
    this.rowCount = rows.rowCount();
    this.cancellation = cancellation;
    this.keys =
        collation.getFieldCollations().stream()
            .map(key -> comparator(rows.column(key.getFieldIndex()), key))
            .toArray(IntBinaryOperator[]::new);
  }

  /** The numbers of the first rows in this order, at most {@code limit}. */
  public int[] first(int limit, Threads threads) {
    if (rowCount < LEAST_RADIX_ROWS) {
      return first(limit, 0, rowCount);
    }
    int[] order;
    if (limit < rowCount / SELECTED_SHARE) {
      int parts = Math.min(threads.size(), rowCount / ROWS_BETWEEN_CHECKS + 1);
      order =
          Ints.concat(
              threads
                  .map(
                      parts,
                      part ->
                          first(
                              limit,
                              (int) ((long) rowCount * part / parts),
                              (int) ((part + 1L) * rowCount / parts)))
                  .toArray(int[][]::new));
      sort(order.clone(), order, 0, order.length);
    } else {
      RadixSort radix = new RadixSort(rows, collation, threads, cancellation);
      order = radix.sort();
      if (radix.wholeKeys() < keys.length) {
        threads.forRanges(rowCount, (from, to) -> breakTies(radix, order, from, to, threads));
      }
    }
    return order.length > limit ? Arrays.copyOf(order, limit) : order;
  }

  /** Sorts the runs of rows with one prefix that start in a range. */
  private void breakTies(RadixSort radix, int[] order, int from, int to, Threads threads) {
    int start = from;
    while (start > 0 && start < to && radix.tie(start - 1, start)) {
      start++;
    }
    for (int end; start < to; start = end) {
      end = start + 1;
      while (end < rowCount && radix.tie(start, end)) {
        end++;
      }
      if (end - start > 1) {
        int[] run = Arrays.copyOfRange(order, start, end);
        if (run.length >= LEAST_RADIX_ROWS && run.length < rowCount) {
          int[] places = ofRun(run, radix.wholeKeys()).first(run.length, threads);
          for (int i = 0; i < run.length; i++) {
            order[start + i] = run[places[i]];
          }
        } else {
          sort(run.clone(), run, 0, run.length);
          System.arraycopy(run, 0, order, start, run.length);
        }
      }
    }
  }

  /** The order of some rows that agree on the first keys, and so have room for more of the rest. */
  private RowOrder ofRun(int[] run, int equalKeys) {
    List<Column> columns = new ArrayList<>();
    List<RelFieldCollation> rest = new ArrayList<>();
    for (RelFieldCollation key : Util.skip(collation.getFieldCollations(), equalKeys)) {
      rest.add(key.withFieldIndex(columns.size()));
      columns.add(rows.column(key.getFieldIndex()).gather(run, run.length));
    }
    return new RowOrder(new Batch(run.length, columns), RelCollations.of(rest), cancellation);
  }

  private int[] first(int limit, int from, int to) {
    int[] buffer = new int[(int) Math.min(to - from, Math.max(MIN_BUFFER_ROWS, 2L * limit))];
    int count = 0;
    int cutoff = -1;
    for (int row = from; row < to && limit > 0; row++) {
      if (cutoff >= 0 && compare(row, cutoff) >= 0) {
        continue;
      }
      if (count == buffer.length) {
        sort(buffer.clone(), buffer, 0, count);
        count = limit;
        cutoff = buffer[limit - 1];
      }
      buffer[count++] = row;
    }
    sort(buffer.clone(), buffer, 0, count);
    return Arrays.copyOf(buffer, Math.min(count, limit));
  }

  /** A merge sort into {@code target}. Both arrays start with the same entries. */
  private void sort(int[] scratch, int[] target, int from, int to) {
    if (to - from <= INSERTION_ROWS) {
      for (int i = from + 1; i < to; i++) {
        int row = target[i];
        int place = i;
        for (; place > from && compare(row, target[place - 1]) < 0; place--) {
          target[place] = target[place - 1];
        }
        target[place] = row;
      }
      return;
    }
    if (to - from > ROWS_BETWEEN_CHECKS) {
      cancellation.check();
    }
    int middle = (from + to) >>> 1;
    sort(target, scratch, from, middle);
    sort(target, scratch, middle, to);
    for (int i = from, left = from, right = middle; i < to; i++) {
      boolean takeLeft =
          right == to || (left < middle && compare(scratch[left], scratch[right]) <= 0);
      target[i] = takeLeft ? scratch[left++] : scratch[right++];
    }
  }

  /** Compares two rows by their numbers. */
  public int compare(int a, int b) {
    for (IntBinaryOperator key : keys) {
      int order = key.applyAsInt(a, b);
      if (order != 0) {
        return order;
      }
    }
    return 0;
  }

  private static IntBinaryOperator comparator(Column column, RelFieldCollation key) {
    IntBinaryOperator ascending = ascending(column);
    IntBinaryOperator values =
        key.direction.isDescending() ? (a, b) -> ascending.applyAsInt(b, a) : ascending;
    boolean[] nulls = column.nulls();
    if (nulls == null) {
      return values;
    }
    int sign = key.nullDirection == RelFieldCollation.NullDirection.FIRST ? -1 : 1;
    return (a, b) ->
        nulls[a] || nulls[b] ? sign * Boolean.compare(nulls[a], nulls[b]) : values.applyAsInt(a, b);
  }

  private static IntBinaryOperator ascending(Column column) {
    if (column instanceof IntColumn ints) {
      int[] values = ints.values();
      return (a, b) -> Integer.compare(values[a], values[b]);
    } else if (column instanceof LongColumn longs) {
      long[] values = longs.values();
      return (a, b) -> Long.compare(values[a], values[b]);
    } else if (column instanceof DoubleColumn doubles) {
      double[] values = doubles.values();
      // Adding zero makes -0.0 equal to 0.0.
      return (a, b) -> Double.compare(values[a] + 0.0, values[b] + 0.0);
    } else if (column instanceof TextColumn text) {
      return (a, b) -> text.compare(a, text, b);
    }
    return (a, b) -> ValueOrder.compare(column.get(a), column.get(b));
  }
}
