package io.hyperrect.engine.operator.join.index;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ValueRange;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Codes for integers that are too sparse to be their own, as the keys of a filtered table are: a
 * value's code is its rank in a bitmap. That needs no hashing, and sorted keys read it in order.
 */
public final class RankedIntegers {
  /** At this sparseness it takes 48 bytes for each value, about what a hash table does. */
  private static final int MOST_BITS_PER_VALUE = 256;

  private static final long MOST_BITS = 1L << 30;
  private static final int VECTOR_ROWS = 2048;

  private final long lowest;
  private final long span;

  /** One more bit than the span, which is never set. */
  private final long[] words;

  private final CodeBits offsets;
  private final int[] before;

  private RankedIntegers(List<Column> columns, long lowest, long span) {
    this.lowest = lowest;
    this.span = span;
    words = new long[(int) (span >>> 6) + 1];
    for (Column column : columns) {
      for (int from = 0; from < column.size(); from += VECTOR_ROWS) {
        Column part = column.slice(from, Math.min(column.size(), from + VECTOR_ROWS));
        long[] values = Numerics.unscaled(part);
        for (int row = 0; row < values.length; row++) {
          if (!part.isNull(row)) {
            words[(int) ((values[row] - lowest) >>> 6)] |= 1L << (values[row] - lowest);
          }
        }
      }
    }
    offsets = new CodeBits(words);
    before = offsets.wordRanks();
  }

  /**
   * The values of exact columns of one scale, NULL aside; or null if they are too far apart.
   *
   * @param rows how many values its memory may be in proportion to
   */
  public static @Nullable RankedIntegers of(List<Column> columns, long rows) {
    ValueRange range = ValueRange.of(columns);
    return range.spansAtMost(Math.min(MOST_BITS, MOST_BITS_PER_VALUE * rows))
        ? new RankedIntegers(columns, range.min(), range.max() - range.min() + 1)
        : null;
  }

  public int size() {
    return offsets.size();
  }

  /** Writes the codes of a column's rows from {@code from} on: -1 for NULL and other values. */
  public void find(Column column, int from, int to, int[] codes) {
    if (column instanceof IntColumn ints) {
      int[] values = ints.values();
      for (int row = from; row < to; row++) {
        codes[row] = rank(values[row]);
      }
    } else {
      long[] values = Numerics.unscaled(column);
      for (int row = from; row < to; row++) {
        codes[row] = rank(values[row]);
      }
    }
    boolean[] nulls = column.nulls();
    for (int row = from; nulls != null && row < to; row++) {
      codes[row] |= nulls[row] ? -1 : 0;
    }
  }

  private int rank(long value) {
    long offset = value - lowest;
    int bit = (int) (offset + Long.MIN_VALUE < span + Long.MIN_VALUE ? offset : span);
    long word = words[bit >>> 6];
    int rank = before[bit >>> 6] + Long.bitCount(word & ((1L << bit) - 1));
    return rank | (((int) (word >>> bit) & 1) - 1);
  }

  /** The least value. */
  public long lowest() {
    return lowest;
  }

  /** For each code, its value less the least. */
  public int[] offsets() {
    return offsets.toArray();
  }
}
