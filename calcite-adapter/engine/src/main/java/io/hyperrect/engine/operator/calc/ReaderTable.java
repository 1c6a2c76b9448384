package io.hyperrect.engine.operator.calc;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ValueRange;
import java.util.Arrays;
import java.util.List;

/**
 * For each key, the readers that may want it, as bits. Like a {@link RuntimeFilter} it goes by a
 * key's low bits, and so may name too many.
 */
final class ReaderTable {
  private static final int PLACES_PER_KEY = 32;
  private static final int MOST_PLACES = 1 << 24;

  /** Some integers, and the readers that want only those. */
  record Keys(List<Column> parts, int readers) {}

  private final int column;
  private final int[] places;

  /**
   * A table for one column.
   *
   * @param size a power of two
   * @param all the bits of all readers. Those without keys want every row.
   */
  ReaderTable(int column, List<Keys> sets, int size, int all) {
    this.column = column;
    places = new int[size];
    int untested = all & ~sets.stream().mapToInt(Keys::readers).reduce(0, (a, b) -> a | b);
    if (untested != 0) {
      Arrays.fill(places, untested);
    }
    for (Keys set : sets) {
      for (Column part : set.parts) {
        for (long key : Numerics.unscaled(part)) {
          places[(int) key & (size - 1)] |= set.readers;
        }
      }
    }
  }

  /** The places that tell some keys apart from each other and from those between them. */
  static int sizeFor(List<Keys> sets, long mostBytes) {
    List<Column> parts = sets.stream().flatMap(set -> set.parts.stream()).toList();
    ValueRange range = ValueRange.of(parts);
    // The tested keys may range further, most often down to zero, and should not share places.
    double span = Math.max(0.0, (double) range.max()) - Math.min(0.0, (double) range.min());
    double sparse = PLACES_PER_KEY * parts.stream().mapToDouble(Column::size).sum();
    double wanted = Math.max(1 << 12, 2 * Math.min(span, sparse));
    return Integer.highestOneBit(
        (int)
            Math.max(
                1, Math.min(wanted, (double) Math.min(MOST_PLACES, mostBytes / Integer.BYTES))));
  }

  boolean canTest(Batch batch) {
    return RuntimeFilter.holdsIntegers(batch.column(column));
  }

  /**
   * Writes the rows of a range that one of some readers wants, and those readers. Says how many.
   */
  int select(Batch batch, int from, int to, int readers, int[] rows, int[] masks) {
    if (!(batch.column(column) instanceof IntColumn ints)) {
      for (int row = from; row < to; row++) {
        rows[row - from] = row;
        masks[row - from] = readers;
      }
      return retain(batch, rows, masks, to - from);
    }
    int[] keys = ints.values();
    int[] table = places;
    int count = 0;
    for (int row = from; row < to; row++) {
      int mask = table[keys[row] & (table.length - 1)] & readers;
      rows[count] = row;
      masks[count] = mask;
      count += -mask >>> 31;
    }
    return count;
  }

  /**
   * Narrows the readers of the first {@code count} rows, drops those without, and says how many.
   */
  int retain(Batch batch, int[] rows, int[] masks, int count) {
    int[] table = places;
    // Apart from the dropping, so that the reads of the table do not wait for each other.
    if (batch.column(column) instanceof IntColumn ints) {
      int[] keys = ints.values();
      for (int i = 0; i < count; i++) {
        masks[i] &= table[keys[rows[i]] & (table.length - 1)];
      }
    } else {
      long[] keys = Numerics.unscaled(batch.column(column));
      for (int i = 0; i < count; i++) {
        masks[i] &= table[(int) keys[rows[i]] & (table.length - 1)];
      }
    }
    int kept = 0;
    for (int i = 0; i < count; i++) {
      int mask = masks[i];
      rows[kept] = rows[i];
      masks[kept] = mask;
      kept += -mask >>> 31;
    }
    return kept;
  }
}
