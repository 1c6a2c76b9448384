package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskHandle;
import io.hyperrect.engine.routing.PlannedTask;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.engine.skew.HeavyKey;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.TilingProblem;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * How one join was split, and what each machine really did. Loads and bounds are in the machines'
 * cost units. The bounds are those of evenly spread atoms of the true sizes.
 *
 * @param problem the query's shape, the atoms' sizes in bytes as they travel, and the machines
 * @param dimensionNames a name for each dimension of the boxes
 * @param machines one entry for each machine, in the order given
 */
public record JoinReport(
    JoinSpec spec,
    TilingProblem problem,
    RoutingPlan plan,
    List<String> dimensionNames,
    double lowerBound,
    double boxBound,
    List<MachineReport> machines) {

  /**
   * One machine's part, over all its tasks.
   *
   * @param tasks none if the machine is not used
   * @param savedBytes how many more bytes it would have received without bitmaps
   * @param load the machine's cost for the bytes that it received
   * @param outputRows the rows of the join in its boxes, before any aggregation
   * @param millis the time that threads spent joining its boxes, added up
   */
  public record MachineReport(
      MachineSpec machine,
      List<PlannedTask> tasks,
      double predictedRows,
      double predictedLoad,
      long receivedRows,
      long receivedBytes,
      long savedBytes,
      double load,
      long outputRows,
      double millis) {}

  /** The report on a plan's tasks, which are given in its order. */
  static JoinReport of(
      JoinSpec spec,
      Machines machines,
      RoutingPlan plan,
      List<? extends TaskHandle> tasks,
      ResultQueue results) {
    List<MachineReport> reports = new ArrayList<>();
    for (int machine = 0; machine < machines.size(); machine++) {
      List<PlannedTask> planned = new ArrayList<>();
      List<Task.Received> received = new ArrayList<>();
      List<ResultQueue.Outcome> outcomes = new ArrayList<>();
      for (int task = 0; task < tasks.size(); task++) {
        if (plan.tasks().get(task).machine() == machine) {
          planned.add(plan.tasks().get(task));
          received.add(tasks.get(task).received());
          outcomes.add(results.outcome(task));
        }
      }
      reports.add(sum(machines.get(machine), planned, received, outcomes));
    }
    Workload workload =
        new Workload(spec.shape(), plan.atoms().stream().map(RoutingPlan.AtomSize::bytes).toList());
    return new JoinReport(
        spec,
        TilingProblem.of(workload, machines),
        plan,
        spec.dimensionNames(),
        Bounds.lowerBound(workload, machines),
        Bounds.boxBound(workload, machines),
        reports);
  }

  private static MachineReport sum(
      MachineSpec machine,
      List<PlannedTask> planned,
      List<Task.Received> received,
      List<ResultQueue.Outcome> outcomes) {
    long bytes = received.stream().mapToLong(Task.Received::bytes).sum();
    return new MachineReport(
        machine,
        List.copyOf(planned),
        planned.stream().mapToDouble(PlannedTask::predictedRows).sum(),
        machine.cost().cost(planned.stream().mapToDouble(PlannedTask::predictedBytes).sum()),
        received.stream().mapToLong(Task.Received::rows).sum(),
        bytes,
        received.stream().mapToLong(Task.Received::savedBytes).sum(),
        machine.cost().cost((double) bytes),
        outcomes.stream().mapToLong(ResultQueue.Outcome::outputRows).sum(),
        (double) outcomes.stream().mapToLong(ResultQueue.Outcome::workNanos).sum() / 1e6);
  }

  /** A machine's boxes in words, or null if it has none. */
  public @Nullable String describeBoxes(MachineReport machine) {
    return machine.tasks().isEmpty()
        ? null
        : machine.tasks().stream().map(this::describe).collect(Collectors.joining("; "));
  }

  /** A residual query by its heavy keys, as in {@code v0=7 v2='x'}, or "light". */
  public String describeResidual(int residual) {
    StringJoiner text = new StringJoiner(" ").setEmptyValue("light");
    plan.residuals().get(residual).fixed().forEach(key -> text.add(describe(key)));
    return text.toString();
  }

  /** The heavy keys that a machine has a part in. */
  public List<HeavyKey> heavyKeys(MachineReport machine) {
    return machine.tasks().stream()
        .flatMap(task -> plan.residuals().get(task.residual()).heavyKeys().stream())
        .distinct()
        .toList();
  }

  /** A machine's heavy keys with their rows, or null if it has none. */
  public @Nullable String describeHeavyKeys(MachineReport machine) {
    String text =
        heavyKeys(machine).stream()
            .map(key -> describe(key) + " (" + key.rows() + " rows)")
            .collect(Collectors.joining(", "));
    return text.isEmpty() ? null : text;
  }

  /** A task's box, headed by its residual query if there are several: {@code v0=7: a0[0,0.5)}. */
  public String describe(PlannedTask task) {
    String head = plan.residuals().size() == 1 ? "" : describeResidual(task.residual()) + ": ";
    return head + task.box().describe(dimensionNames);
  }

  /** A heavy key, as in {@code v0=7}. */
  public String describe(HeavyKey key) {
    return dimensionNames.get(key.variable()) + "=" + key.label();
  }
}
