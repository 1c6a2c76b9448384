package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.engine.schedule.cost.Capacities;
import io.hyperrect.engine.schedule.cost.Effort;
import io.hyperrect.engine.schedule.cost.Prediction;
import io.hyperrect.internal.model.Numbers;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.rel.PlannedRound;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.util.Util;

/** Where each join of a plan would run, by the planner's estimates, as terms for EXPLAIN. */
final class PlacementTerms {
  private final WorkerPolicy policy;
  private final Set<PlanNode> onWorkers = new HashSet<>();

  private PlacementTerms(WorkerPolicy policy) {
    this.policy = policy;
  }

  static Map<PlanNode, Map<String, String>> of(PlanNode plan, WorkerPolicy policy) {
    PlacementTerms terms = new PlacementTerms(policy);
    Map<PlanNode, Map<String, String>> all = new HashMap<>();
    for (PlanNode node : plan.all()) {
      if (node.operation() instanceof TiledJoin join) {
        all.put(node, terms.describe(node, join));
      } else if (terms.endsOnWorkers(node)) {
        terms.onWorkers.add(node);
      }
    }
    return all;
  }

  private boolean endsOnWorkers(PlanNode node) {
    boolean follows = node.inputs().stream().anyMatch(onWorkers::contains);
    if (node.operation() instanceof Exchange exchange) {
      return policy.allows(node)
          && switch (exchange.kind()) {
            case HASH, RANGE -> follows || policy.isAlways();
            case SINGLE -> follows && exchange.combiner() == null;
            case GATHER -> false;
          };
    }
    return policy.sharedPath(node) != null
        || (follows && node.operation() instanceof Operator && policy.allows(node));
  }

  private Map<String, String> describe(PlanNode node, TiledJoin join) {
    Map<String, String> terms = new LinkedHashMap<>();
    terms.put("workers", Integer.toString(policy.answered()));
    if (!policy.allows(node) || policy.workers().isEmpty()) {
      terms.put(
          "runs_on",
          policy.answered() == 0
              ? "coordinator"
              : "coordinator, since the workers lack a type or a function");
      return terms;
    }
    TiledJoin.Estimates estimates = requireNonNull(join.estimates());
    boolean readThere = node.inputs().stream().anyMatch(onWorkers::contains);
    WorkerPolicy.Choice choice = policy.choose(node, estimates.sizes().atomRows(), readThere);
    if (!policy.isAlways()) {
      Effort effort = WorkerPolicy.estimatedEffort(join);
      terms.put("predicted_local", seconds(Prediction.local(effort)));
      terms.put(
          "predicted_cluster",
          seconds(readThere ? policy.readThere(node) : policy.quickest(join, effort).seconds()));
    }
    terms.put(
        "runs_on",
        switch (choice.crew()) {
          case HERE -> "coordinator";
          case WORKERS -> "workers";
          case WORKERS_AND_COORDINATOR -> "workers and coordinator";
        });
    if (choice.rounds().size() > 1) {
      describeRounds(choice.rounds(), node.inputs().size(), terms);
    }
    terms.put(
        "read_by",
        IntStream.range(0, node.inputs().size())
            .mapToObj(
                atom ->
                    "a"
                        + atom
                        + (onWorkers.contains(node.inputs().get(atom))
                            ? ": workers"
                            : ": coordinator"))
            .collect(Collectors.joining(", ")));
    if (choice.crew() != Roster.Crew.HERE) {
      onWorkers.add(node);
      if (!estimates.lacking().isEmpty()) {
        terms.put(
            "on_coordinator",
            estimates.lacking().stream().map(Object::toString).collect(Collectors.joining(", ")));
      }
    }
    return terms;
  }

  private void describeRounds(List<PlannedRound> rounds, int atomCount, Map<String, String> terms) {
    Machines links = new Capacities(policy.workers()).links();
    List<String> names = new ArrayList<>();
    IntStream.range(0, atomCount).forEach(atom -> names.add("a" + atom));
    double load = 0;
    for (PlannedRound round : rounds) {
      names.add(round.inputs().stream().map(names::get).collect(Collectors.joining(" ", "(", ")")));
      load += Bounds.boxBound(round.sizes().workload(), links);
    }
    terms.put("rounds", Integer.toString(rounds.size()));
    terms.put("summed_load", Numbers.format(load, 4));
    terms.put("round_order", Util.last(names));
  }

  private static String seconds(double seconds) {
    return String.format(Locale.ROOT, "%.3g s", seconds);
  }
}
