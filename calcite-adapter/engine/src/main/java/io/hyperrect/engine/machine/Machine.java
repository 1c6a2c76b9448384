package io.hyperrect.engine.machine;

import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.join.pipeline.ResultSink;

/** Something that joins boxes. It may run any number of tasks at once. */
public interface Machine {
  /**
   * Opens a task, which then waits for its rows.
   *
   * @param environment what the query lends to a machine in its own process
   */
  Task open(TaskSpec spec, JoinEnvironment environment, ResultSink sink);
}
