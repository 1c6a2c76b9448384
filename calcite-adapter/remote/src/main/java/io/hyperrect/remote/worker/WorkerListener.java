package io.hyperrect.remote.worker;

import io.hyperrect.engine.runtime.HyperrectException;
import java.time.Duration;

/** Hears what happens on a worker. Any thread may call it. A query goes by its session's id. */
public interface WorkerListener {
  /** The worker has taken up a query, as one of so many. */
  void started(String query, int workers);

  /** A part of a query has failed, as it would on any worker. */
  void failed(String query, HyperrectException failure);

  /** Another worker of a query cannot be reached, so the coordinator will move its work. */
  void missed(String query, String worker, String reason);

  /** {@code abandoned} says that the coordinator did not end it, and is gone or silent. */
  void ended(String query, Duration time, boolean failed, boolean abandoned);

  /** A peer was turned away. */
  void refused(String reason);

  /** The worker's own state has changed. */
  void changed(String event);
}
