package io.hyperrect.engine.machine;

import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.memory.Memory;

/**
 * A machine in this process. It sees only the rows that are sent to it, and shares the threads and
 * the memory.
 */
public final class SimulatedMachine implements Machine {
  private final Memory memory;

  public SimulatedMachine(Memory memory) {
    this.memory = memory;
  }

  @Override
  public Task open(TaskSpec spec, JoinEnvironment environment, ResultSink sink) {
    return new SimulatedTask(spec, memory, environment, sink);
  }
}
