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
import io.hyperrect.rel.JoinSizes;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** The cluster that the driver finds on its class path. It holds no state. */
public final class RemoteCluster implements Cluster {
  @Override
  public Source place(
      JoinSource join, JoinSizes estimate, GeneratedCode code, EngineOptions options) {
    Split split = Split.of(join.spec(), code.typeFactory());
    return split == null ? join : split.rest().apply(source(join, split, estimate, code));
  }

  @Override
  public Map<String, String> explain(
      JoinSource join, JoinSizes estimate, GeneratedCode code, EngineOptions options) {
    ClusterOptions cluster = requireNonNull(options.cluster());
    Membership members = Membership.find(cluster, Cancellation.NEVER);
    Map<String, String> terms = new LinkedHashMap<>();
    terms.put("workers", Integer.toString(members.workers().size()));
    Split split = Split.of(join.spec(), code.typeFactory());
    RemoteJoinSource source = split == null ? null : source(join, split, estimate, code);
    if (split == null || source == null || !source.suits(members)) {
      terms.put("runs_on", "coordinator, since the workers lack a type or a function");
      return terms;
    }
    List<Integer> shared = SharedTable.atomsOf(source.sharedTables(members, cluster));
    boolean remote = cluster.always();
    if (!remote) {
      Effort effort = source.effort(estimate.atomRows());
      List<Member> workers = members.measured(Cancellation.NEVER).workers();
      Prediction prediction = Prediction.of(effort, shared, workers, options.tiling());
      terms.put("predicted_local", seconds(prediction.local()));
      terms.put("predicted_cluster", seconds(prediction.cluster()));
      remote = !Prediction.isTrifling(effort) && prediction.favoursCluster();
    }
    terms.put(
        "runs_on",
        cluster.always() ? "workers" : remote ? "workers and coordinator" : "coordinator");
    List<Integer> read = remote ? shared : List.of();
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
      JoinSource join, Split split, JoinSizes estimate, GeneratedCode code) {
    // What stays here is done to all the rows that match, so they all come back.
    JoinSizes sizes =
        split.remote().equals(join.spec())
            ? estimate
            : new JoinSizes(
                estimate.workload(),
                estimate.atomRows(),
                estimate.matchedRows(),
                estimate.matchedRows());
    return new RemoteJoinSource(join.inputs(), split.remote(), sizes, code);
  }

  private static String seconds(double seconds) {
    return String.format(Locale.ROOT, "%.3g s", seconds);
  }
}
