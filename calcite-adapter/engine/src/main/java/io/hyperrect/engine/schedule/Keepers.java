package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.Cancellation;
import java.util.Set;
import java.util.function.Predicate;

/** Reaches, outside any query, the workers that hold parts of a kept table. */
record Keepers(Engine engine, Cluster.QuerySetup setup) {
  /** Visits each of these workers that answers, until a visit says that it was enough. */
  boolean visit(Set<String> ids, Cancellation cancellation, Predicate<Machine> visit) {
    Cluster.Workers found =
        requireNonNull(engine.cluster())
            .find(requireNonNull(engine.options().cluster()), cancellation);
    for (String id : ids) {
      for (Cluster.Recruit recruit :
          found.only(each -> each.id().equals(id)).open(setup, cancellation).admit()) {
        if (isEnough(recruit, visit)) {
          return true;
        }
      }
    }
    return false;
  }

  /** An empty workspace of the coordinator. */
  Workspace workspace() {
    return new Workspace(engine.options().memory(), false);
  }

  private static boolean isEnough(Cluster.Recruit worker, Predicate<Machine> visit) {
    try (Machine machine = worker.machine()) {
      return visit.test(machine);
    } catch (MachineLostException gone) {
      return false;
    }
  }
}
