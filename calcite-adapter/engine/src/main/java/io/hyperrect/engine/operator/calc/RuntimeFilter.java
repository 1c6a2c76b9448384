package io.hyperrect.engine.operator.calc;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ValueRange;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Drops rows whose key another atom certainly lacks. It is a Bloom filter whose one hash function
 * is an integer's low bits: exact for keys from a small range, and read in order if they are
 * sorted.
 */
public final class RuntimeFilter {
  private static final int BITS_PER_KEY = 64;

  /** So many bits stay in a core's cache, and are taken however few the keys are. */
  private static final long CACHED_BITS = 1 << 23;

  private static final long MOST_BITS = 1 << 26;
  private static final int SAMPLE_ROWS = 256;

  private final int column;
  private final long[] words;
  private final int mask;

  private RuntimeFilter(int column, long bits) {
    this.column = column;
    words = new long[(int) Long.highestOneBit(2 * (bits / Long.SIZE) + 1)];
    mask = words.length * Long.SIZE - 1;
  }

  /**
   * The filter of some keys, or null if they are not integers.
   *
   * @param column which of the tested rows' columns is tested
   * @param mostBytes it may take twice this
   */
  public static @Nullable RuntimeFilter of(List<Column> keys, int column, long mostBytes) {
    if (!keys.stream().allMatch(RuntimeFilter::holdsIntegers)) {
      return null;
    }
    List<ValueRange> ranges = keys.stream().map(Column::range).toList();
    double highest = ranges.stream().mapToDouble(ValueRange::max).max().orElse(0);
    double lowest = ranges.stream().mapToDouble(ValueRange::min).min().orElse(0);
    long count = keys.stream().mapToLong(Column::size).sum();
    long wanted = Math.max(CACHED_BITS, BITS_PER_KEY * count);
    // The tested keys may range further, most often down to zero, and should not share bits.
    double span = 2 * (Math.max(0, highest) - Math.min(0, lowest)) + BITS_PER_KEY * (double) count;
    RuntimeFilter filter =
        new RuntimeFilter(
            column,
            (long)
                Math.min(
                    span, (double) Math.min(wanted, Math.min(MOST_BITS, Byte.SIZE * mostBytes))));
    for (Column part : keys) {
      for (long key : Numerics.unscaled(part)) {
        filter.words[((int) key & filter.mask) >>> 6] |= 1L << key;
      }
    }
    return filter;
  }

  /** Those that keep no more than a share of a batch's rows, the finest first. */
  public static List<RuntimeFilter> worthwhile(
      List<RuntimeFilter> filters, Batch batch, double share) {
    return filters.stream()
        .filter(filter -> holdsIntegers(batch.column(filter.column)) && batch.rowCount() > 0)
        .map(filter -> Map.entry(filter, filter.sampledShare(batch)))
        .filter(entry -> entry.getValue() <= share)
        .sorted(Comparator.comparingDouble(Map.Entry::getValue))
        .map(Map.Entry::getKey)
        .toList();
  }

  public long bytes() {
    return (long) words.length * Long.BYTES;
  }

  /** Adds the rows of a range that pass to those that are there, and returns their number. */
  int select(Batch batch, int from, int to, int[] rows, int before) {
    int count = before;
    if (batch.column(column) instanceof IntColumn ints) {
      int[] keys = ints.values();
      for (int row = from; row < to; row++) {
        rows[count] = row;
        count += test(keys[row]);
      }
    } else {
      long[] keys = ((LongColumn) batch.column(column)).values();
      for (int row = from; row < to; row++) {
        rows[count] = row;
        count += test((int) keys[row]);
      }
    }
    return count;
  }

  /** Keeps, of the first {@code count} rows, those that pass, and returns their number. */
  int retain(Batch batch, int[] rows, int count) {
    int[] ints = batch.column(column) instanceof IntColumn own ? own.values() : null;
    long[] longs = ints == null ? Numerics.unscaled(batch.column(column)) : new long[0];
    int kept = 0;
    for (int i = 0; i < count; i++) {
      int row = rows[i];
      rows[kept] = row;
      kept += test(ints == null ? (int) longs[row] : ints[row]);
    }
    return kept;
  }

  private double sampledShare(Batch batch) {
    int[] rows = new int[Math.min(SAMPLE_ROWS, batch.rowCount())];
    for (int i = 0; i < rows.length; i++) {
      rows[i] = (int) ((long) i * batch.rowCount() / rows.length);
    }
    return (double) retain(batch, rows, rows.length) / rows.length;
  }

  private int test(int key) {
    return (int) (words[(key & mask) >>> 6] >>> key) & 1;
  }

  static boolean holdsIntegers(Column column) {
    return Numerics.isExact(column) && Numerics.scale(column) == 0;
  }
}
