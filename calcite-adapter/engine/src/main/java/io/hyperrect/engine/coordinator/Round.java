package io.hyperrect.engine.coordinator;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.Selection;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Partition;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One join's round of communication: tile on the true sizes, route, and start the machines. */
final class Round {
  private final JoinSpec spec;
  private final Execution execution;
  private final Engine engine;
  private final JoinEnvironment environment;
  private final List<List<Batch>> atoms;

  Round(JoinSpec spec, List<List<Batch>> atoms, Execution execution) {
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
    if (machines.size() > 1) {
      for (int atom = 0; atom < atoms.size(); atom++) {
        atoms.set(atom, withoutNullKeys(atom));
      }
    }
    // One machine takes the whole cube whatever the sizes, so only a report needs them.
    boolean sized = measured || machines.size() > 1;
    List<Double> sizes =
        atoms.stream()
            .map(pieces -> sized ? pieces.stream().mapToDouble(Batch::bytes).sum() : 1)
            .toList();
    TilingProblem problem = TilingProblem.of(new Workload(spec.shape(), sizes), machines);
    Tiling tiling = engine.options().tiling().tile(problem);
    Partition.check(problem, tiling);

    List<Integer> used =
        IntStream.range(0, machines.size()).filter(m -> tiling.box(m) != null).boxed().toList();
    ResultQueue results = new ResultQueue(used.size(), environment.cancellation());
    Map<Integer, Task> tasks = new TreeMap<>();
    try {
      for (int machine : used) {
        TaskSpec task = new TaskSpec(spec, requireNonNull(tiling.box(machine)), 1, measured);
        tasks.put(machine, engine.machine(machine).open(task, environment, results.sink(machine)));
      }
      for (int atom = 0; atom < atoms.size(); atom++) {
        new AtomRouter(spec, atom, tiling, environment, engine.options().seed())
            .route(atoms.get(atom), tasks);
      }
      tasks.values().forEach(Task::start);
    } catch (RuntimeException | Error failure) {
      tasks.values().forEach(Task::cancel);
      throw failure;
    }
    List<Long> rows =
        atoms.stream().map(pieces -> pieces.stream().mapToLong(Batch::rowCount).sum()).toList();
    JoinSpec join = spec;
    return new JoinResults(
        spec,
        results,
        List.copyOf(tasks.values()),
        environment,
        () -> {
          if (listener != null) {
            listener.accept(JoinReport.of(join, problem, tiling, rows, tasks, results));
          }
        });
  }

  /** Such rows join with nothing, and would all go to the machines that NULL hashes to. */
  private List<Batch> withoutNullKeys(int atom) {
    List<Batch> kept = new ArrayList<>();
    for (Batch piece : atoms.get(atom)) {
      Selection rows = null;
      for (Map.Entry<Integer, Integer> key : spec.keyColumns(atom).entrySet()) {
        Column column = piece.column(key.getValue());
        if (column.nulls() != null && !spec.variables().get(key.getKey()).matchesNull()) {
          rows = (rows == null ? Selection.all(piece.rowCount()) : rows).withoutNulls(column);
        }
      }
      kept.add(rows == null ? piece : piece.gather(rows.rows(), rows.count()));
    }
    return kept;
  }
}
