package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.function.aggregate.Aggregator;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.rel.Aggregation;

/** The memory that an aggregator needs for its groups. */
public final class GroupSize {
  /** A key in a hash table: one table for each column, and one to pair it with those before. */
  private static final long TABLE_BYTES = 48;

  /** A running result, or the last hash table's old copy while it grows. */
  private static final long SLOT_BYTES = 24;

  private GroupSize() {}

  /**
   * The bytes for so many groups, and for the state that is made of them.
   *
   * @param sample some of the aggregator's input, rows or states
   */
  public static long of(Aggregation aggregation, Batch sample, long groups) {
    long row = HeapSize.ofRow(sample);
    return groups
        * (TABLE_BYTES * (2L * aggregation.groupCount() - 1)
            + SLOT_BYTES * (Aggregator.stateWidth(aggregation) + 1)
            + 2 * row);
  }
}
