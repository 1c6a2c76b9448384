package io.hyperrect.engine.schedule.cost;

import io.hyperrect.internal.model.JoinWork;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The workers' costs in one unit. Stated weights have no unit of their own, so they keep theirs,
 * and measurements are converted at the rate of the stating workers' links taken together. If none
 * states a weight, a weight is in bytes a second, and a load in seconds.
 */
public final class Capacities {
  /** The name of the coordinator as a machine. */
  public static final String COORDINATOR = "coordinator";

  /** The size at which a cost function that is not linear is compared with a link. */
  private static final double TYPICAL_BYTES = 1 << 24;

  /** A worker is never taken to hold more of its box than this, so that it cannot get all. */
  private static final double MOST_HELD = 0.75;

  /** A byte beyond half of a worker's memory is written and read again, and costs so many more. */
  private static final double SPILL_COST = 2;

  private final List<MachineProfile> workers;
  private final double costPerSecond;
  private final @Nullable IntToDoubleFunction heldShares;
  private final boolean paced;

  /** The workers must all be measured, or all state their costs. */
  public Capacities(List<MachineProfile> workers) {
    this(workers, null, false);
  }

  private Capacities(
      List<MachineProfile> workers, @Nullable IntToDoubleFunction heldShares, boolean paced) {
    this.paced = paced;
    this.workers = workers;
    this.heldShares = heldShares;
    double rates = 0;
    double weights = 0;
    for (MachineProfile worker : workers) {
      CostFunction stated = worker.statedCost();
      if (stated != null && worker.isMeasured()) {
        rates += worker.linkRate();
        weights += TYPICAL_BYTES / stated.cost(TYPICAL_BYTES);
      }
    }
    costPerSecond = weights == 0 ? 1 : rates / weights;
  }

  /**
   * The same workers, who pay nothing for rows that they hold already, and more for those that
   * outgrow their memory.
   *
   * @param shares of the input that each holds, by its place
   * @param byPace whether those that have been slow pay more
   */
  public Capacities corrected(IntToDoubleFunction shares, boolean byPace) {
    return new Capacities(workers, shares, byPace);
  }

  /** What a worker pays for the bytes that it receives. */
  public CostFunction link(MachineProfile worker) {
    CostFunction stated = worker.statedCost();
    return stated == null ? CostFunction.linear(worker.linkRate() / costPerSecond) : stated;
  }

  /** The workers, paying only for what they receive. */
  public Machines links() {
    return new Machines(
        workers.stream().map(each -> new MachineSpec(each.name(), link(each))).toList());
  }

  /** The workers alone. One that states only a weight is taken at its word, as in the paper. */
  public Machines ofWorkers(JoinWork work) {
    return new Machines(specs(work, true));
  }

  /** The workers alone, as they were measured. */
  public Machines measured(JoinWork work) {
    return new Machines(specs(work, false));
  }

  /** The workers and then the coordinator, which has the rows already and pays only for joining. */
  public Machines withCoordinator(JoinWork work, double bytesPerSecond) {
    List<MachineSpec> machines = specs(work, false);
    machines.add(new MachineSpec(COORDINATOR, work.cost(null, bytesPerSecond / costPerSecond)));
    return new Machines(machines);
  }

  double seconds(double load) {
    return load / costPerSecond;
  }

  private List<MachineSpec> specs(JoinWork work, boolean asStated) {
    List<MachineSpec> machines = new ArrayList<>();
    for (MachineProfile info : workers) {
      double speed = info.statedSpeed();
      if (speed == 0) {
        speed =
            asStated && info.statedCost() != null
                ? Double.POSITIVE_INFINITY
                : info.joinSpeed() / costPerSecond;
      }
      double pace = paced ? Paces.of(info) : 1;
      machines.add(
          new MachineSpec(
              info.name(), work.cost(corrected(info, machines.size(), pace), pace * speed)));
    }
    return machines;
  }

  private CostFunction corrected(MachineProfile worker, int place, double pace) {
    CostFunction link = link(worker);
    if (heldShares == null) {
      return link;
    }
    double moved = 1 - Math.min(MOST_HELD, heldShares.applyAsDouble(place));
    double room = (double) worker.memory() / 2;
    return bytes -> link.cost(moved * (bytes + SPILL_COST * Math.max(0, bytes - room))) / pace;
  }
}
