package io.hyperrect.remote.coordinator;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.hyperrect.engine.coordinator.Cluster;
import io.hyperrect.engine.coordinator.ClusterOptions;
import io.hyperrect.engine.coordinator.EngineOptions;
import io.hyperrect.engine.coordinator.JoinSource;
import io.hyperrect.engine.coordinator.Source;
import io.hyperrect.engine.expression.GeneratedCode;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Numbers;
import io.hyperrect.rel.JoinRounds;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.PlannedRound;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.calcite.util.Util;

/** The cluster that the driver finds on its class path. It holds no state. */
public final class RemoteCluster implements Cluster {
  @Override
  public Source place(
      JoinSource join, JoinRounds rounds, GeneratedCode code, EngineOptions options) {
    Split split = Split.of(join.spec(), code.typeFactory());
    return split == null ? join : split.rest().apply(source(join, split, rounds, code));
  }

  @Override
  public Map<String, String> explain(
      JoinSource join, JoinRounds rounds, GeneratedCode code, EngineOptions options) {
    ClusterOptions cluster = requireNonNull(options.cluster());
    Membership members = Membership.find(cluster, Cancellation.NEVER);
    Map<String, String> terms = new LinkedHashMap<>();
    terms.put("workers", Integer.toString(members.workers().size()));
    Split split = Split.of(join.spec(), code.typeFactory());
    RemoteJoinSource source = split == null ? null : source(join, split, rounds, code);
    if (split == null || source == null || !source.suits(members)) {
      terms.put("runs_on", "coordinator, since the workers lack a type or a function");
      return terms;
    }
    List<SharedTable> shared = source.sharedTables(members, cluster);
    Effort effort = source.effort(rounds.sizes().atomRows());
    Placement placement = source.place(effort, shared, members, options, Cancellation.NEVER);
    boolean remote = placement.pays(effort);
    if (!cluster.always()) {
      terms.put("predicted_local", seconds(Prediction.local(effort)));
      terms.put("predicted_cluster", seconds(placement.seconds()));
    }
    terms.put(
        "runs_on",
        !remote
            ? "coordinator"
            : placement.withCoordinator() ? "workers and coordinator" : "workers");
    if (remote && placement.rounds().size() > 1) {
      describeRounds(placement, join.inputs().size(), terms);
    }
    List<Integer> read = remote ? SharedTable.atomsOf(shared) : List.of();
    terms.put(
        "read_by",
        IntStream.range(0, join.inputs().size())
            .mapToObj(atom -> "a" + atom + (read.contains(atom) ? ": workers" : ": coordinator"))
            .collect(joining(", ")));
    if (remote && !split.lacking().isEmpty()) {
      terms.put(
          "on_coordinator", split.lacking().stream().map(Object::toString).collect(joining(", ")));
    }
    return terms;
  }

  private static RemoteJoinSource source(
      JoinSource join, Split split, JoinRounds rounds, GeneratedCode code) {
    JoinSizes estimate = rounds.sizes();
    // What stays here is done to all the rows that match, so they all come back.
    JoinSizes sizes =
        split.remote().equals(join.spec())
            ? estimate
            : new JoinSizes(
                estimate.workload(),
                estimate.atomRows(),
                estimate.matchedRows(),
                estimate.matchedRows());
    return new RemoteJoinSource(join.inputs(), split.remote(), sizes, rounds, code);
  }

  private static void describeRounds(
      Placement placement, int atomCount, Map<String, String> terms) {
    Machines links = new Capacities(placement.workers()).links();
    List<String> names = new ArrayList<>();
    IntStream.range(0, atomCount).forEach(atom -> names.add("a" + atom));
    double load = 0;
    for (PlannedRound round : placement.rounds()) {
      names.add(round.inputs().stream().map(names::get).collect(joining(" ", "(", ")")));
      load += Bounds.boxBound(round.sizes().workload(), links);
    }
    terms.put("rounds", Integer.toString(placement.rounds().size()));
    terms.put("summed_load", Numbers.format(load, 4));
    terms.put("round_order", Util.last(names));
  }

  private static String seconds(double seconds) {
    return String.format(Locale.ROOT, "%.3g s", seconds);
  }
}
