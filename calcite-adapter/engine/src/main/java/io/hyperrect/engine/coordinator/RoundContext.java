package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.TaskHandle;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.JoinSpec;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What an execution lends to a {@link Cluster} for one join. */
public final class RoundContext {
  private final JoinSpec spec;
  private final Execution execution;

  public RoundContext(JoinSpec spec, Execution execution) {
    this.spec = spec;
    this.execution = execution;
  }

  /** The same for another round of the join. */
  public RoundContext forRound(JoinSpec round) {
    return new RoundContext(round, execution);
  }

  /** The same rows, in a stream that is closed with the execution at the latest. */
  public BatchStream closedAtEnd(BatchStream rows) {
    BatchStream closing =
        new ClosingStream() {
          @Override
          @Nullable Batch read() {
            return rows.next();
          }

          @Override
          void release() {
            execution.forget(this);
            rows.close();
          }
        };
    execution.closeAtEnd(closing);
    return closing;
  }

  public EngineOptions options() {
    return execution.engine().options();
  }

  public JoinEnvironment environment() {
    return execution.environment();
  }

  /** Whether someone wants the join's report. */
  public boolean isMeasured() {
    return execution.listener() != null;
  }

  /** This process, as a machine. */
  public Machine ownMachine() {
    return execution.engine().machine(0);
  }

  /** All rows of one of the join's inputs, which the caller closes. */
  public Pieces hold(Source input) {
    return execution.hold(input);
  }

  /** Runs the join as if there were no cluster. The caller still closes the atoms. */
  public BatchStream runHere(List<Pieces> atoms) {
    return new Round(spec, atoms, execution).start();
  }

  /** A place for the results of so many tasks. */
  public Results results(int taskCount) {
    return new Results(execution.resultQueue(taskCount));
  }

  /** The results of tasks that run elsewhere. */
  public final class Results {
    private final ResultQueue queue;

    private Results(ResultQueue queue) {
      this.queue = queue;
    }

    public ResultSink sink(int task) {
      return queue.sink(task);
    }

    /**
     * The join's rows. At their end the tasks are cancelled, and the join is reported.
     *
     * @param plan gives the plan with the machines that ran each task in the end
     */
    public BatchStream stream(
        List<? extends TaskHandle> tasks, Machines machines, Supplier<RoutingPlan> plan) {
      Consumer<JoinReport> listener = execution.listener();
      return new JoinResults(
              queue,
              tasks,
              execution,
              () -> {
                if (listener != null) {
                  listener.accept(JoinReport.of(spec, machines, plan.get(), tasks, queue));
                }
              })
          .answer(spec);
    }
  }
}
