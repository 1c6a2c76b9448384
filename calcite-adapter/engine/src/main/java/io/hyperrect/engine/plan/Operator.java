package io.hyperrect.engine.plan;

import io.hyperrect.engine.data.column.BatchStream;

/**
 * An operation that one machine does to the rows that it has.
 *
 * <p>One thread, which is not of the pool and so may wait, pulls the batches. A batch may be a
 * whole table, so an operator shares its work among the pool's threads in {@link Morsels}, and
 * passes on untouched columns without a copy. It keeps rows in the workspace's stores, from which
 * the budget may revoke memory at any time, and asks for all other memory with {@code
 * Reservation.request}.
 */
public interface Operator extends Operation {
  /** Starts the operator. Closing the result must close the inputs that it has opened. */
  BatchStream open(OperatorContext context);

  /**
   * Whether the same input rows, in any order, give the same output rows. If not, what was made of
   * a lost output is made again with it.
   */
  default boolean isRepeatable() {
    return false;
  }

  /**
   * The output column that has an input column's values unchanged, or -1. Rows that are partitioned
   * by such columns stay so.
   */
  default int outputOf(int column) {
    return -1;
  }
}
