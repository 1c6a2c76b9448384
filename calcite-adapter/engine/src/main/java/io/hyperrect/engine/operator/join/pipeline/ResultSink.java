package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.aggregate.GroupSink;

/**
 * Where a task's results go: its rows, or with an aggregation, its partial states. Any thread may
 * call any method, and no method blocks. The last call is {@link #finished} or {@link #failed},
 * unless the task is cancelled.
 */
public interface ResultSink extends GroupSink {
  /** Runs the callback, once, as soon as more batches are welcome. */
  void whenReady(Runnable callback);

  /** Takes further memory until the join has finished, if there is room. */
  default boolean tryReserve(long bytes) {
    return true;
  }

  /** Gives back some of that memory early. */
  default void release(long bytes) {}

  /** Promises, before the first batch, that no group will be in two rows of states. */
  default void promiseDistinctGroups() {}

  /**
   * Says that all results have been delivered.
   *
   * @param outputRows the rows of the join, before any aggregation
   * @param workNanos the time that threads spent on the task, added up
   */
  void finished(long outputRows, long workNanos);

  void failed(Throwable failure);
}
