package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskHandle;
import io.hyperrect.engine.routing.PlannedTask;

/** One box of a remote round, through all attempts at it. */
final class RemoteTask implements TaskHandle {
  private final int number;
  private final Gatherer gatherer;
  private final Runnable closeRound;
  private volatile PlannedTask planned;
  private volatile Task.Received received = new Task.Received(0, 0, 0);

  RemoteTask(int number, PlannedTask planned, Gatherer gatherer, Runnable closeRound) {
    this.number = number;
    this.planned = planned;
    this.gatherer = gatherer;
    this.closeRound = closeRound;
  }

  /** Its place in the routing plan. */
  int number() {
    return number;
  }

  /** The task, with the machine that has it now. */
  PlannedTask planned() {
    return planned;
  }

  int machine() {
    return planned.machine();
  }

  Gatherer gatherer() {
    return gatherer;
  }

  void moveTo(int machine) {
    PlannedTask old = planned;
    planned =
        new PlannedTask(
            machine, old.residual(), old.box(), old.predictedRows(), old.predictedBytes());
  }

  void setReceived(Task.Received amount) {
    received = amount;
  }

  @Override
  public Task.Received received() {
    return received;
  }

  /** The result is wanted whole or not at all, so this stops the round. */
  @Override
  public void cancel() {
    closeRound.run();
  }
}
