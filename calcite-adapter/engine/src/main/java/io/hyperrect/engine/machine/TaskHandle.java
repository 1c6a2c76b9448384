package io.hyperrect.engine.machine;

/** What the reader of a join's result keeps of a task, wherever that runs. */
public interface TaskHandle {
  /** Stops the work and frees the rows. The sink may hear nothing more. */
  void cancel();

  /** What has arrived, counted as it did. */
  Task.Received received();
}
