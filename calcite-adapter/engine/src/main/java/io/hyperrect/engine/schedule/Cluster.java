package io.hyperrect.engine.schedule;

import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.plan.codec.EvaluationContext;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import java.util.List;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.Predicate;

/** Remote workers. Another module implements this, and is loaded only if a cluster is named. */
@FunctionalInterface
public interface Cluster {
  /** The workers that answer now, of which there may be none. */
  Workers find(ClusterOptions options, Cancellation cancellation);

  /** A cluster's workers at one moment. */
  interface Workers {
    List<MachineProfile> profiles();

    /** For each worker that did not answer, its name and the reason. */
    List<String> absences();

    /** Those that pass a test. */
    Workers only(Predicate<MachineProfile> wanted);

    /** Those that still answer, all measured. */
    Workers measured(Cancellation cancellation);

    /** Readies them for one query. */
    Enlistment open(QuerySetup setup, Cancellation cancellation);
  }

  /** The workers of one query. */
  @FunctionalInterface
  interface Enlistment {
    /**
     * Those that take part from now on, whose numbers follow the earlier ones'. At first they are
     * those that were found, and later those that have joined the cluster since. One that cannot
     * start fails its first call.
     */
    List<Recruit> admit();
  }

  /** A worker in one query. */
  interface Recruit {
    /** With the pace that it told last. */
    MachineProfile profile();

    Machine machine();

    /** Whether it was told to stop, and waits only for its queries to let it go. */
    boolean isLeaving();
  }

  /**
   * What every worker is told of a query before it is given work.
   *
   * @param firstWorker the number by which the first worker goes among the query's machines
   */
  record QuerySetup(
      EvaluationContext context, Set<Optimization> disabled, boolean measured, int firstWorker) {}

  /** The implementation on the class path. */
  static Cluster load() {
    return ServiceLoader.load(Cluster.class, Cluster.class.getClassLoader())
        .findFirst()
        .orElseThrow(
            () ->
                new HyperrectException(
                    ErrorCode.INVALID_SETTING,
                    "The setting 'cluster' needs io.hyperrect:hyperrect-remote on the class path"));
  }

  /** The error for a query that needs workers, when all are absent. */
  static HyperrectException unreachable(List<String> absences) {
    return new HyperrectException(
        ErrorCode.CLUSTER_UNAVAILABLE,
        "No worker of the cluster can be reached: " + String.join(", ", absences));
  }
}
