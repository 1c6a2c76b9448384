package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;

/** Takes partial states, and says how many groups may wait for it. Any thread may call it. */
public interface GroupSink {
  /** Takes a batch, always, and says whether more are welcome right now. */
  boolean accept(Batch batch);

  /**
   * How many groups one aggregator may hold, now that it has more than its limit so far. If the
   * answer is fewer than it has, it delivers its state and starts again.
   *
   * @param sample some of the aggregator's input
   */
  default int groupLimit(int limit, int groupCount, Batch sample) {
    return Integer.MAX_VALUE;
  }
}
