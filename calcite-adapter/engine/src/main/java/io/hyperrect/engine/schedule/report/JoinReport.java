package io.hyperrect.engine.schedule.report;

import io.hyperrect.engine.exchange.routing.PlannedTask;
import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.engine.exchange.skew.HeavyKey;
import io.hyperrect.engine.machine.BufferMetrics;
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
   * @param load the machine's cost for the bytes that it received, less any that it was not charged
   *     for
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

  /** What one task received, how many of those bytes count as load, and what it did. */
  public record Outcome(
      BufferMetrics received, long chargedBytes, long outputRows, long workNanos) {}

  /** The report on a plan's tasks, whose outcomes are given in its order. */
  public static JoinReport of(
      JoinSpec spec, Machines machines, RoutingPlan plan, List<Outcome> tasks) {
    List<MachineReport> reports = new ArrayList<>();
    for (int machine = 0; machine < machines.size(); machine++) {
      List<PlannedTask> planned = new ArrayList<>();
      List<Outcome> outcomes = new ArrayList<>();
      for (int task = 0; task < tasks.size(); task++) {
        if (plan.tasks().get(task).machine() == machine) {
          planned.add(plan.tasks().get(task));
          outcomes.add(tasks.get(task));
        }
      }
      reports.add(sum(machines.get(machine), planned, outcomes));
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
      MachineSpec machine, List<PlannedTask> planned, List<Outcome> outcomes) {
    BufferMetrics received =
        outcomes.stream().map(Outcome::received).reduce(BufferMetrics.NOTHING, BufferMetrics::plus);
    long bytes = received.bytes();
    return new MachineReport(
        machine,
        List.copyOf(planned),
        planned.stream().mapToDouble(PlannedTask::predictedRows).sum(),
        machine.cost().cost(planned.stream().mapToDouble(PlannedTask::predictedBytes).sum()),
        received.rows(),
        bytes,
        received.savedBytes(),
        machine.cost().cost((double) outcomes.stream().mapToLong(Outcome::chargedBytes).sum()),
        outcomes.stream().mapToLong(Outcome::outputRows).sum(),
        (double) outcomes.stream().mapToLong(Outcome::workNanos).sum() / 1e6);
  }

  /** This report with atoms of these names. A variable takes that of its first column. */
  public JoinReport named(List<String> atoms) {
    List<String> names = new ArrayList<>();
    spec.variables()
        .forEach(
            variable -> {
              int field = variable.fields().get(0);
              names.add(atoms.get(spec.atomOf(field)) + "." + spec.field(field).getName());
            });
    names.addAll(atoms.subList(0, dimensionNames.size() - names.size()));
    return new JoinReport(spec, problem, plan, names, lowerBound, boxBound, machines);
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
