package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import java.util.List;

/** A GROUP BY that runs where its input is: a join of one atom, without a round. */
public record AggregateSource(Source input, JoinSpec spec) implements Source {
  @Override
  public BatchStream compute(Execution execution) {
    List<Batch> rows = execution.open(input).drain();
    JoinEnvironment environment = execution.environment();
    ResultQueue results = new ResultQueue(1, environment.cancellation());
    Task task =
        new SimulatedMachine()
            .open(new TaskSpec(spec, Box.whole(1), 1, false), environment, results.sink(0));
    rows.forEach(batch -> task.receive(0, batch));
    task.start();
    return new JoinResults(spec, results, List.of(task), environment, () -> {});
  }

  @Override
  public List<Source> inputs() {
    return List.of(input);
  }
}
