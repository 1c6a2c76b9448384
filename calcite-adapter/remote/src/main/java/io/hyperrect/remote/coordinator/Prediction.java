package io.hyperrect.remote.coordinator;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.model.Machines;
import io.hyperrect.remote.exchange.JoinSpeed;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategy;
import java.util.List;
import java.util.function.Supplier;

/** The seconds that a join should take in this process alone, and with the workers' help. */
record Prediction(double local, double cluster) {
  /** The round trips, and the compiling on each worker, that any remote join takes. */
  private static final double OVERHEAD_SECONDS = 0.05;

  /** No processor needs longer than the overhead for less work, so nothing is measured for it. */
  private static final double TRIFLING_WORK = 1 << 20;

  /** Taking statistics of a byte and routing it, as a share of joining it. */
  private static final double ROUTING_WORK = 0.5;

  /** The estimates are rough, and only staying here is sure not to be slower than before. */
  private static final double MARGIN = 1.2;

  private static final Supplier<Double> OWN_SPEED =
      Suppliers.memoize(
          () -> JoinSpeed.measure(new SimulatedMachine(Memory.standard()), Threads.perCore()));

  /** The bytes that this process joins in a second. */
  static double ownSpeed() {
    return OWN_SPEED.get();
  }

  static boolean isTrifling(Effort effort) {
    return effort.total() < TRIFLING_WORK;
  }

  /**
   * Predicts for measured workers.
   *
   * @param shared the atoms that the workers read themselves
   */
  static Prediction of(
      Effort effort, List<Integer> shared, List<Member> workers, TilingStrategy strategy) {
    Capacities capacities = new Capacities(workers);
    Machines machines = capacities.withCoordinator(effort.work(), ownSpeed());
    TilingProblem problem = TilingProblem.of(effort.workload(), machines);
    Tiling tiling = strategy.tile(problem);
    List<Double> sizes = effort.workload().sizes();
    double bytesSent = 0;
    double bytesBack = 0;
    for (int worker = 0; worker < workers.size(); worker++) {
      Box box = tiling.box(worker);
      for (int atom = 0; box != null && atom < sizes.size(); atom++) {
        double share = box.share(effort.workload().shape().atoms().get(atom));
        bytesSent += shared.contains(atom) ? 0 : sizes.get(atom) * share;
      }
      bytesBack += box == null ? 0 : effort.resultBytes() * box.volume();
    }
    // All that is known of this host's own link is that it is as fast as the best worker's.
    double ownLink =
        workers.stream().map(Member::info).mapToDouble(WorkerInfo::linkRate).max().orElseThrow();
    return new Prediction(
        effort.total() / ownSpeed(),
        OVERHEAD_SECONDS
            + ROUTING_WORK * effort.workload().totalSize() / ownSpeed()
            + Math.max(capacities.seconds(problem.load(tiling)), bytesSent / ownLink)
            + bytesBack / ownLink);
  }

  boolean favoursCluster() {
    return cluster * MARGIN < local;
  }
}
