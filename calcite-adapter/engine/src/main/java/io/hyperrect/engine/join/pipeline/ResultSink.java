package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.column.Batch;

/**
 * Where a task's results go: its rows, or with an aggregation, its partial states. Any thread may
 * call any method, and no method blocks. The last call is {@link #finished} or {@link #failed},
 * unless the task is cancelled.
 */
public interface ResultSink {
  /** Takes a batch, always, and says whether more are welcome right now. */
  boolean accept(Batch batch);

  /** Runs the callback, once, as soon as more batches are welcome. */
  void whenReady(Runnable callback);

  /**
   * How many groups one aggregator may hold, now that it has more than its limit so far. If the
   * answer is fewer than it has, it delivers its state and starts again.
   *
   * @param sample some of the aggregator's input
   */
  default int groupLimit(int limit, int groupCount, Batch sample) {
    return Integer.MAX_VALUE;
  }

  /** Sets how much further memory the join holds until it has finished, if there is room. */
  default boolean tryReserve(long bytes) {
    return true;
  }

  /**
   * Says that all results have been delivered.
   *
   * @param outputRows the rows of the join, before any aggregation
   * @param workNanos the time that threads spent on the task, added up
   */
  void finished(long outputRows, long workNanos);

  void failed(Throwable failure);
}
