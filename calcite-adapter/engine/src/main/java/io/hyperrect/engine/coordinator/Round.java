package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.bitmap.Bitmap;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.routing.AtomRouter;
import io.hyperrect.engine.routing.PlannedTask;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.engine.routing.RoutingPlanner;
import io.hyperrect.engine.statistics.AtomStatistics;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.JoinSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** One join's round of communication: plan on the true sizes, route, and start the machines. */
final class Round {
  private final JoinSpec spec;
  private final Execution execution;
  private final Engine engine;
  private final JoinEnvironment environment;
  private final List<Pieces> atoms;

  Round(JoinSpec spec, List<Pieces> atoms, Execution execution) {
    this.spec = spec;
    this.execution = execution;
    this.engine = execution.engine();
    this.environment = execution.environment();
    this.atoms = atoms;
  }

  BatchStream start() {
    Machines machines = engine.options().machines();
    Consumer<JoinReport> listener = execution.listener();
    boolean measured = listener != null;
    List<AtomStatistics> statistics =
        Survey.of(spec, atoms, engine.options(), environment, measured);
    RoutingPlan plan = RoutingPlanner.plan(spec, statistics, machines, engine.options().tiling());

    ResultQueue results = execution.resultQueue(plan.tasks().size());
    List<Task> tasks = new ArrayList<>();
    try {
      for (PlannedTask planned : plan.tasks()) {
        TaskSpec task = new TaskSpec(spec, planned.box(), 1, measured);
        tasks.add(
            engine.machine(planned.machine()).open(task, environment, results.sink(tasks.size())));
      }
      for (int atom = 0; atom < atoms.size(); atom++) {
        route(atom, plan, tasks);
      }
      tasks.forEach(Task::start);
    } catch (RuntimeException | Error failure) {
      tasks.forEach(Task::cancel);
      throw failure;
    }
    // The result must not keep this round, and with it the atoms, alive.
    JoinSpec join = spec;
    return new JoinResults(
            results,
            tasks,
            execution,
            () -> {
              if (listener != null) {
                listener.accept(JoinReport.of(join, machines, plan, tasks, results));
              }
            })
        .answer(spec);
  }

  private void route(int atom, RoutingPlan plan, List<Task> tasks) {
    Pieces pieces = atoms.get(atom);
    if (engine.options().machines().size() == 1) {
      tasks.get(0).receiveAll(atom, pieces, environment.threads());
      return;
    }
    AtomRouter router = new AtomRouter(spec, atom, plan, new Tasks(atom, tasks));
    if (router.broadcasts() && plan.atoms().get(atom).rows() == pieces.rowCount()) {
      tasks.forEach(task -> task.receiveAll(atom, pieces, environment.threads()));
    } else {
      replay(pieces, router::route);
      router.finish();
    }
  }

  private void replay(Pieces pieces, Pieces.Visitor visitor) {
    pieces.replay(
        environment.threads(),
        (rows, piece, offset) -> {
          environment.cancellation().check();
          visitor.visit(rows, piece, offset);
        });
  }

  /** Hands one atom's rows to the tasks. */
  private record Tasks(int atom, List<Task> tasks) implements AtomRouter.Destination {
    @Override
    public void rows(int task, Batch rows) {
      tasks.get(task).receive(atom, rows);
    }

    @Override
    public void bitmap(int task, Bitmap rows) {
      tasks.get(task).receive(atom, rows);
    }
  }
}
