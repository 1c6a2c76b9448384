package io.hyperrect.engine.exchange;

import io.hyperrect.engine.exchange.routing.AtomRouter;
import io.hyperrect.engine.memory.Pieces;

/** Says which partitions of an exchange get each row. It is data, and every sender has a copy. */
public interface Partitioner {
  /** Starts one sender's part. */
  Sender open(AtomRouter.Destination destination);

  /**
   * Whether a row's partitions depend on where it stands among its sender's rows. Rows that are
   * computed again may then go elsewhere.
   */
  default boolean usesPositions() {
    return false;
  }

  /** One sender's part. Any number of threads may give it rows at once. */
  @FunctionalInterface
  interface Sender extends Pieces.Visitor {
    /** Sends what was held back, once all rows have been given. */
    default void finish() {}
  }
}
