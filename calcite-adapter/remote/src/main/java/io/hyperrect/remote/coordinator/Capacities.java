package io.hyperrect.remote.coordinator;

import io.hyperrect.model.CostFunction;
import io.hyperrect.model.JoinWork;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.remote.exchange.WorkerInfo;
import java.util.ArrayList;
import java.util.List;

/**
 * The workers' costs in one unit. Stated weights have no unit of their own, so they keep theirs,
 * and measurements are converted at the rate of the stating workers' links taken together. If none
 * states a weight, a weight is in bytes a second, and a load in seconds.
 */
public final class Capacities {
  /** The name of the coordinator as a machine. */
  static final String COORDINATOR = "coordinator";

  /** The size at which a cost function that is not linear is compared with a link. */
  private static final double TYPICAL_BYTES = 1 << 24;

  private final List<Member> workers;
  private final double costPerSecond;

  /** The workers must all be measured, or all state their costs. */
  public Capacities(List<Member> workers) {
    this.workers = workers;
    double rates = 0;
    double weights = 0;
    for (Member worker : workers) {
      CostFunction stated = worker.info().cost();
      if (stated != null && worker.info().isMeasured()) {
        rates += worker.info().linkRate();
        weights += TYPICAL_BYTES / stated.cost(TYPICAL_BYTES);
      }
    }
    costPerSecond = weights == 0 ? 1 : rates / weights;
  }

  /** What a worker pays for the bytes that it receives. */
  public CostFunction link(WorkerInfo worker) {
    CostFunction stated = worker.cost();
    return stated == null ? CostFunction.linear(worker.linkRate() / costPerSecond) : stated;
  }

  /** The workers, paying only for what they receive. */
  Machines links() {
    return new Machines(
        workers.stream().map(each -> new MachineSpec(each.name(), link(each.info()))).toList());
  }

  /** The workers alone. One that states only a weight is taken at its word, as in the paper. */
  Machines ofWorkers(JoinWork work) {
    return new Machines(specs(work, true));
  }

  /** The workers alone, as they were measured. */
  Machines measured(JoinWork work) {
    return new Machines(specs(work, false));
  }

  /** The workers and then the coordinator, which has the rows already and pays only for joining. */
  Machines withCoordinator(JoinWork work, double bytesPerSecond) {
    List<MachineSpec> machines = specs(work, false);
    machines.add(new MachineSpec(COORDINATOR, work.cost(null, bytesPerSecond / costPerSecond)));
    return new Machines(machines);
  }

  double seconds(double load) {
    return load / costPerSecond;
  }

  private List<MachineSpec> specs(JoinWork work, boolean asStated) {
    List<MachineSpec> machines = new ArrayList<>();
    for (Member worker : workers) {
      WorkerInfo info = worker.info();
      double speed = info.statedSpeed();
      if (speed == 0) {
        speed =
            asStated && info.cost() != null
                ? Double.POSITIVE_INFINITY
                : info.joinSpeed() / costPerSecond;
      }
      machines.add(new MachineSpec(worker.name(), work.cost(link(info), speed)));
    }
    return machines;
  }
}
