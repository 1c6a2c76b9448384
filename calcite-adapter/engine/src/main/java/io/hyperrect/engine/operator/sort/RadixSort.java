package io.hyperrect.engine.operator.sort;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;
import java.util.function.IntToLongFunction;
import java.util.function.IntUnaryOperator;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelFieldCollation;
import org.jspecify.annotations.Nullable;

/**
 * Sorts rows by a prefix of their keys. As many leading bits of the keys as fit are packed above
 * the row's number in one long, and those are sorted by their digits, the least first, on all
 * threads. The time does not depend on how the values are distributed.
 */
final class RadixSort {
  private static final int DIGIT_BITS = 11;
  private static final int LEAST_CHUNK_ROWS = 1 << 15;

  private final Threads threads;
  private final Cancellation cancellation;
  private final int rowBits;
  private long[] packed;
  private int keyBits;
  private int wholeKeys;

  RadixSort(Batch rows, RelCollation collation, Threads threads, Cancellation cancellation) {
    this.threads = threads;
    this.cancellation = cancellation;
    rowBits = bitsOf(rows.rowCount());
    packed = new long[rows.rowCount()];
    for (RelFieldCollation key : collation.getFieldCollations()) {
      if (!pack(rows.column(key.getFieldIndex()), key)) {
        break;
      }
      wholeKeys++;
    }
  }

  /** How many of the leading keys the prefixes hold whole. */
  int wholeKeys() {
    return wholeKeys;
  }

  /** Whether the rows at two places of the sorted order have the same prefix. */
  boolean tie(int a, int b) {
    return (packed[a] ^ packed[b]) >>> rowBits == 0;
  }

  /** The rows' numbers in the order of their prefixes. Rows that tie keep their order. */
  int[] sort() {
    long[] keys = packed;
    threads.forRanges(
        keys.length,
        (from, to) -> {
          for (int row = from; row < to; row++) {
            keys[row] = keys[row] << rowBits | row;
          }
        });
    int passes = (keyBits + DIGIT_BITS - 1) / DIGIT_BITS;
    long[] spare = new long[passes == 0 ? 0 : keys.length];
    for (int pass = 0; pass < passes; pass++) {
      int width = (keyBits + passes - 1) / passes;
      long[] source = packed;
      distribute(source, spare, rowBits + pass * width, 1 << width);
      packed = spare;
      spare = source;
    }
    long[] sorted = packed;
    int[] rows = new int[sorted.length];
    threads.forRanges(
        rows.length,
        (from, to) -> {
          for (int place = from; place < to; place++) {
            rows[place] = (int) (sorted[place] & ((1L << rowBits) - 1));
          }
        });
    return rows;
  }

  private void distribute(long[] source, long[] target, int shift, int digits) {
    int chunks = Math.min(4 * threads.size(), source.length / LEAST_CHUNK_ROWS + 1);
    IntUnaryOperator start = chunk -> (int) ((long) source.length * chunk / chunks);
    int[][] places = new int[chunks][digits];
    threads.forEach(
        chunks,
        chunk -> {
          int[] counts = places[chunk];
          for (int i = start.applyAsInt(chunk), end = start.applyAsInt(chunk + 1); i < end; i++) {
            counts[(int) (source[i] >>> shift) & (digits - 1)]++;
          }
        });
    for (int digit = 0, place = 0; digit < digits; digit++) {
      for (int[] counts : places) {
        int count = counts[digit];
        counts[digit] = place;
        place += count;
      }
    }
    threads.forEach(
        chunks,
        chunk -> {
          cancellation.check();
          int[] next = places[chunk];
          for (int i = start.applyAsInt(chunk), end = start.applyAsInt(chunk + 1); i < end; i++) {
            target[next[(int) (source[i] >>> shift) & (digits - 1)]++] = source[i];
          }
        });
  }

  /** Appends as much of a key as fits, and says whether that is all of it. */
  private boolean pack(Column column, RelFieldCollation key) {
    IntToLongFunction values = sortable(column);
    boolean[] nulls = column.nulls();
    int room = Long.SIZE - 1 - rowBits - keyBits - (nulls == null ? 0 : 1);
    if (values == null || room <= 0) {
      return false;
    }
    List<ValueRange> ranges =
        threads.mapRanges(packed.length, (from, to) -> range(values, nulls, from, to));
    long min = ranges.stream().mapToLong(ValueRange::min).min().orElseThrow();
    long max = ranges.stream().mapToLong(ValueRange::max).max().orElseThrow();
    if (min > max) {
      return true;
    }
    int dropped = Math.max(0, bitsOf(max - min) - room);
    int valueBits = bitsOf(max - min) - dropped;
    int bits = valueBits + (nulls == null ? 0 : 1);
    boolean nullsFirst = key.nullDirection == RelFieldCollation.NullDirection.FIRST;
    long ofNull = nullsFirst ? 0 : 1L << valueBits;
    long ofValue = nullsFirst && nulls != null ? 1L << valueBits : 0;
    boolean descending = key.direction.isDescending();
    long[] keys = packed;
    threads.forRanges(
        keys.length,
        (from, to) -> {
          cancellation.check();
          for (int row = from; row < to; row++) {
            long value = values.applyAsLong(row);
            long code = ofValue | (descending ? max - value : value - min) >>> dropped;
            keys[row] = keys[row] << bits | (nulls != null && nulls[row] ? ofNull : code);
          }
        });
    keyBits += bits;
    return dropped == 0;
  }

  private static ValueRange range(
      IntToLongFunction values, boolean @Nullable [] nulls, int from, int to) {
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (int row = from; row < to; row++) {
      if (nulls == null || !nulls[row]) {
        long value = values.applyAsLong(row);
        min = Math.min(min, value);
        max = Math.max(max, value);
      }
    }
    return new ValueRange(min, max);
  }

  /** For each row a long that sorts as its value does, or null if there is none. */
  private static @Nullable IntToLongFunction sortable(Column column) {
    if (column instanceof LongColumn longs) {
      long[] values = longs.values();
      return row -> values[row];
    } else if (column instanceof DoubleColumn doubles) {
      double[] values = doubles.values();
      return row -> Numerics.sortable(Double.doubleToLongBits(values[row] + 0.0));
    }
    int[] values =
        column instanceof IntColumn ints
            ? ints.values()
            : column instanceof TextColumn text ? text.ranks() : null;
    return values == null ? null : row -> values[row];
  }

  private static int bitsOf(long unsigned) {
    return Long.SIZE - Long.numberOfLeadingZeros(unsigned);
  }
}
