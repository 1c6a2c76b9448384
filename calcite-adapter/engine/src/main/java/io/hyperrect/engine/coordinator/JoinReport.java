package io.hyperrect.engine.coordinator;

import io.hyperrect.engine.machine.Task;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How one join was split, and what each machine really did. Loads and bounds are in the machines'
 * cost units, and all predictions come from the atoms' true sizes.
 *
 * @param problem the query's shape, the atoms' sizes in bytes, and the machines
 * @param dimensionNames a name for each dimension of the boxes
 * @param atomRows each atom's rows, before routing
 * @param machines one entry for each machine, in the order given
 */
public record JoinReport(
    TilingProblem problem,
    Tiling tiling,
    List<String> dimensionNames,
    List<Long> atomRows,
    double lowerBound,
    double boxBound,
    List<MachineReport> machines) {

  /**
   * One machine's part.
   *
   * @param box null if the tiling does not use the machine
   * @param load the machine's cost for the bytes that it received
   * @param outputRows the rows of the join in its box, before any aggregation
   * @param millis the time that threads spent joining its box, added up
   */
  public record MachineReport(
      MachineSpec machine,
      @Nullable Box box,
      double predictedRows,
      double predictedLoad,
      long receivedRows,
      long receivedBytes,
      double load,
      long outputRows,
      double millis) {}

  static JoinReport of(
      JoinSpec spec,
      TilingProblem problem,
      Tiling tiling,
      List<Long> atomRows,
      Map<Integer, Task> tasks,
      ResultQueue results) {
    List<List<Integer>> dimensions = problem.workload().shape().atoms();
    List<MachineReport> reports = new ArrayList<>();
    for (int index = 0; index < problem.machines().size(); index++) {
      MachineSpec machine = problem.machines().get(index);
      Box box = tiling.box(index);
      Task task = tasks.get(index);
      if (box == null || task == null) {
        reports.add(new MachineReport(machine, null, 0, 0, 0, 0, 0, 0, 0));
        continue;
      }
      double predictedRows = 0;
      for (int atom = 0; atom < atomRows.size(); atom++) {
        predictedRows += atomRows.get(atom) * box.share(dimensions.get(atom));
      }
      Task.Received received = task.received();
      ResultQueue.Outcome outcome = results.outcome(index);
      reports.add(
          new MachineReport(
              machine,
              box,
              predictedRows,
              problem.load(index, box),
              received.rows(),
              received.bytes(),
              machine.cost().cost((double) received.bytes()),
              outcome.outputRows(),
              outcome.workNanos() / 1e6));
    }
    return new JoinReport(
        problem,
        tiling,
        spec.dimensionNames(),
        atomRows,
        Bounds.lowerBound(problem.workload(), problem.machines()),
        Bounds.boxBound(problem.workload(), problem.machines()),
        reports);
  }
}
