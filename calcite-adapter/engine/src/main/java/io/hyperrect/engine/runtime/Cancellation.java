package io.hyperrect.engine.runtime;

/** Lets long loops learn that their query is no longer wanted. Safe to ask from any thread. */
@FunctionalInterface
public interface Cancellation {
  /** Work that cannot be stopped. */
  Cancellation NEVER = () -> {};

  /**
   * Returns if the work should go on. Call it every few thousand rows.
   *
   * @throws HyperrectException with {@link ErrorCode#CANCELLED} or {@link ErrorCode#TIMED_OUT}
   */
  void check();
}
