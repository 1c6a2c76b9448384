package io.hyperrect.engine.schedule.cost;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.model.Machines;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategy;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.Supplier;

/** Predicts the seconds that a join takes, in this process alone and with measured workers. */
public final class Prediction {
  /** The round trips, and the compiling on each worker, that any remote join takes. */
  private static final double OVERHEAD_SECONDS = 0.05;

  /** No processor needs longer than the overhead for less work, so nothing is measured for it. */
  private static final double TRIFLING_WORK = 1 << 20;

  /** Taking statistics of a byte and routing it, as a share of joining it. */
  private static final double ROUTING_WORK = 0.5;

  /** The estimates are rough, and only staying here is sure not to be slower than before. */
  private static final double MARGIN = 1.2;

  private static final Supplier<Double> OWN_SPEED =
      Suppliers.memoize(() -> JoinSpeed.measure(Memory.standard(), Threads.perCore()));

  private final List<MachineProfile> workers;
  private final Capacities capacities;
  private final TilingStrategy strategy;

  public Prediction(List<MachineProfile> workers, TilingStrategy strategy) {
    this.workers = workers;
    this.capacities = new Capacities(workers);
    this.strategy = strategy;
  }

  /** The bytes that this process joins in a second. */
  public static double ownSpeed() {
    return OWN_SPEED.get();
  }

  public static boolean isTrifling(Effort effort) {
    return isTrifling(effort.total());
  }

  public static boolean isTrifling(double work) {
    return work < TRIFLING_WORK;
  }

  public static double local(Effort effort) {
    return effort.total() / ownSpeed();
  }

  public static boolean favoursCluster(double local, double cluster) {
    return cluster * MARGIN < local;
  }

  /**
   * One round, in which the coordinator takes a box too.
   *
   * @param sent tells the atoms that come from the coordinator
   */
  public double withCoordinator(Effort effort, IntPredicate sent) {
    return round(effort, sent, capacities.withCoordinator(effort.work(), ownSpeed()), ownSpeed());
  }

  /** One round on the workers alone, who share the routing of the rows that they have. */
  public double onWorkers(Effort effort, IntPredicate sent) {
    double speed = workers.stream().mapToDouble(MachineProfile::joinSpeed).sum();
    return round(effort, sent, capacities.measured(effort.work()), speed);
  }

  /**
   * A join for which no row moves, since each worker reads so many bytes of small tables itself.
   */
  public double inPlace(Effort effort, double localBytes) {
    DoubleSummaryStatistics speeds =
        workers.stream().mapToDouble(MachineProfile::joinSpeed).summaryStatistics();
    return OVERHEAD_SECONDS + localBytes / speeds.getMin() + effort.total() / speeds.getSum();
  }

  /** The workers read so many bytes, and exchange so many among themselves. */
  public double spread(double scanned, double exchanged) {
    return OVERHEAD_SECONDS
        + (scanned + exchanged) / workers.stream().mapToDouble(MachineProfile::joinSpeed).sum()
        + exchanged / workers.stream().mapToDouble(MachineProfile::linkRate).sum();
  }

  /** The atoms that are not sent are routed at {@code speed}. */
  private double round(Effort effort, IntPredicate sent, Machines machines, double speed) {
    TilingProblem problem = TilingProblem.of(effort.workload(), machines);
    Tiling tiling = strategy.tile(problem);
    List<Double> sizes = effort.workload().sizes();
    double bytesSent = 0;
    double bytesBack = 0;
    for (int worker = 0; worker < workers.size(); worker++) {
      Box box = tiling.box(worker);
      for (int atom = 0; box != null && atom < sizes.size(); atom++) {
        double share = box.share(effort.workload().shape().atoms().get(atom));
        bytesSent += sent.test(atom) ? sizes.get(atom) * share : 0;
      }
      bytesBack += box == null ? 0 : effort.resultBytes() * box.volume();
    }
    double routing = 0;
    for (int atom = 0; atom < sizes.size(); atom++) {
      routing += ROUTING_WORK * sizes.get(atom) / (sent.test(atom) ? ownSpeed() : speed);
    }
    // All that is known of this host's own link is that it is as fast as the best worker's.
    double ownLink = workers.stream().mapToDouble(MachineProfile::linkRate).max().orElseThrow();
    return OVERHEAD_SECONDS
        + routing
        + Math.max(capacities.seconds(problem.load(tiling)), bytesSent / ownLink)
        + bytesBack / ownLink;
  }
}
