package io.hyperrect.engine.operator.join.spill;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.tiling.Box;

/** Divides a variable's values into numbered buckets. Equal values go to the same one. */
sealed interface Buckets {
  int count();

  /** The bucket of each row. */
  int[] of(Column column, KeyForm form);

  /** Buckets for values of any type. */
  record Hashed(int count, DimensionHash hash) implements Buckets {
    @Override
    public int[] of(Column column, KeyForm form) {
      int[] buckets = hash.ofValues(column, form);
      for (int row = 0; row < buckets.length; row++) {
        buckets[row] = (int) ((long) buckets[row] * count / Box.SPACE);
      }
      return buckets;
    }
  }

  /**
   * Runs of integers with about equally many rows. Dense keys stay dense in a run, so the local
   * join still needs no hash table, and its arrays shrink with the box. Where the keys of a table
   * are correlated, as when it holds each edge once with the smaller end first, many sub-boxes come
   * out empty and are skipped.
   */
  final class Ranged implements Buckets {
    private static final int SLOT_BITS = 14;

    private final long min;
    private final int shift;
    private final int count;

    /** The rows seen in each slot, which is a run of {@code 2^shift} values. */
    private final long[] weights;

    private final int[] bucketOfSlot;

    /** The range holds all values, and its length fits in a long. */
    Ranged(int count, ValueRange range) {
      long width = range.max() - range.min();
      this.count = count;
      this.min = range.min();
      this.shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(width) - SLOT_BITS);
      this.weights = new long[(int) (width >>> shift) + 1];
      this.bucketOfSlot = new int[weights.length];
    }

    /** Counts a sample of which each row stands for so many. */
    void observe(Column column, long weight) {
      for (int slot : slots(column)) {
        weights[slot] += weight;
      }
    }

    /** Places the cuts, after the last sample. */
    void settle() {
      long total = 1;
      for (long weight : weights) {
        total += weight;
      }
      long before = 0;
      for (int slot = 0; slot < weights.length; slot++) {
        double middle = (before + weights[slot] / 2.0) / total;
        bucketOfSlot[slot] = Math.min(count - 1, (int) (middle * count));
        before += weights[slot];
      }
    }

    @Override
    public int count() {
      return count;
    }

    @Override
    public int[] of(Column column, KeyForm form) {
      int[] buckets = slots(column);
      for (int row = 0; row < buckets.length; row++) {
        buckets[row] = bucketOfSlot[buckets[row]];
      }
      return buckets;
    }

    private int[] slots(Column column) {
      int[] slots = new int[column.size()];
      if (column instanceof IntColumn ints) {
        int[] values = ints.values();
        for (int row = 0; row < slots.length; row++) {
          slots[row] = (int) ((values[row] - min) >>> shift);
        }
      } else {
        long[] values = ((LongColumn) column).values();
        for (int row = 0; row < slots.length; row++) {
          slots[row] = (int) ((values[row] - min) >>> shift);
        }
      }
      boolean[] nulls = column.nulls();
      for (int row = 0; nulls != null && row < slots.length; row++) {
        slots[row] = nulls[row] ? 0 : slots[row];
      }
      return slots;
    }
  }
}
