package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.operator.calc.CalcOperator;
import io.hyperrect.engine.operator.join.box.JoinOperator;
import io.hyperrect.engine.operator.scan.ScanOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.engine.plan.codec.EvaluationContext;
import io.hyperrect.engine.plan.codec.Portability;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.cost.Capacities;
import io.hyperrect.engine.schedule.cost.Effort;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.engine.schedule.cost.Paces;
import io.hyperrect.engine.schedule.cost.Prediction;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.PlannedRound;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * Decides what of one query the workers do. With {@code joins=always} that is all that they can.
 * With {@code auto} it is what is predicted to be quicker there.
 */
final class WorkerPolicy {
  private final Engine engine;
  private final Invocation query;
  private final Set<PlanNode> portable = new HashSet<>();
  private final Map<PlanNode, String> paths = new HashMap<>();
  private final Portability portability;
  private Cluster.@Nullable Workers workers;
  private @Nullable EvaluationContext context;
  private int answered;
  private @Nullable DataRoots roots;
  private boolean asked;
  private boolean ready;

  /**
   * How a join runs.
   *
   * @param seconds the predicted time with the workers, or NaN if nothing was predicted
   */
  record Choice(Roster.Crew crew, List<PlannedRound> rounds, double seconds) {}

  /** Asks the workers, if there is a cluster and the plan has something to share out. */
  WorkerPolicy(Engine engine, Invocation query) {
    this.engine = engine;
    this.query = query;
    portability = new Portability(query.code().typeFactory());
    if (has(TiledJoin.class) || has(Exchange.class)) {
      askWorkers();
    }
  }

  /** Finds out who the workers are and what they can do, unless that is known. */
  void askWorkers() {
    Cluster cluster = engine.cluster();
    if (cluster != null && !asked) {
      asked = true;
      Cluster.Workers found =
          cluster.find(
              requireNonNull(engine.options().cluster()), query.environment().cancellation());
      String signature = EvaluationContext.signature(query.code().typeFactory());
      answered = found.profiles().size();
      if (isPresent(found)
          && found.profiles().stream().allMatch(each -> each.typeSystems().contains(signature))) {
        examine(
            engine.options().uses(Optimization.ADAPTIVE_WEIGHTS)
                ? withoutStragglers(found)
                : found);
      }
    }
  }

  boolean isAlways() {
    ClusterOptions cluster = engine.options().cluster();
    return cluster != null && cluster.always();
  }

  /** How many workers answered. */
  int answered() {
    return answered;
  }

  /** The workers that the query may use, measured if they have to be. */
  List<MachineProfile> workers() {
    Cluster.Workers found = workers;
    if (found != null && !ready) {
      ready = true;
      boolean stated =
          isAlways() && found.profiles().stream().allMatch(each -> each.statedCost() != null);
      found = stated ? found : found.measured(query.environment().cancellation());
      workers = isPresent(found) ? found : null;
    }
    return workers == null ? List.of() : workers.profiles();
  }

  Cluster.Enlistment open(boolean measured, int firstWorker) {
    return workers().isEmpty()
        ? List::of
        : requireNonNull(workers)
            .open(setup(measured, firstWorker), query.environment().cancellation());
  }

  /** What the workers are told of the query, if it can use them. */
  Cluster.QuerySetup setup(boolean measured, int firstWorker) {
    return new Cluster.QuerySetup(
        requireNonNull(context), engine.options().disabled(), measured, firstWorker);
  }

  /** Whether workers can be sent rows of this type. */
  boolean allows(RelDataType rowType) {
    return workers != null && portability.allows(rowType);
  }

  /** Where a folder is below the data root, or null if it is not. */
  @Nullable String sharedPath(Path folder) {
    return roots == null ? null : roots.pathOf(folder);
  }

  /** Whether workers can do what a node does, and send its rows. */
  boolean allows(PlanNode node) {
    return workers != null && portable.contains(node);
  }

  /** Where a scan's table is below the data root, if the workers are to read it. */
  @Nullable String sharedPath(PlanNode scan) {
    return paths.containsKey(scan) && !workers().isEmpty() ? paths.get(scan) : null;
  }

  /**
   * How a join runs whose atoms have so many rows.
   *
   * @param onWorkers whether some of them lie on the workers
   */
  Choice choose(PlanNode node, List<Double> atomRows, boolean onWorkers) {
    TiledJoin join = (TiledJoin) node.operation();
    TiledJoin.Estimates estimates = join.estimates();
    if (estimates == null || !allows(node)) {
      return here(Double.NaN);
    } else if (isAlways() || onWorkers) {
      return workers().isEmpty()
          ? here(Double.NaN)
          : new Choice(Roster.Crew.WORKERS, rounds(join), Double.NaN);
    }
    Effort effort = Effort.of(join.spec(), estimates.sizes(), atomRows);
    if (Prediction.isTrifling(effort) || workers().isEmpty()) {
      return here(Double.NaN);
    }
    Choice quickest = quickest(join, effort);
    return Prediction.favoursCluster(Prediction.local(effort), quickest.seconds)
        ? quickest
        : here(quickest.seconds);
  }

  /**
   * The quicker of one round with the coordinator and several without it, for atoms that it holds.
   */
  Choice quickest(TiledJoin join, Effort effort) {
    double inOne = prediction().withCoordinator(effort, atom -> true);
    List<PlannedRound> rounds = rounds(join);
    double inSeveral = rounds.size() > 1 ? onWorkers(join, rounds, true) : Double.POSITIVE_INFINITY;
    return inSeveral < inOne
        ? new Choice(Roster.Crew.WORKERS, rounds, inSeveral)
        : new Choice(Roster.Crew.WORKERS_AND_COORDINATOR, List.of(), inOne);
  }

  /** The predicted seconds of a join whose tables the workers read. */
  double readThere(PlanNode node) {
    TiledJoin join = (TiledJoin) node.operation();
    double tiled = onWorkers(join, rounds(join), false);
    double localBytes = 0;
    int others = 0;
    for (PlanNode atom : node.inputs()) {
      PlanNode scan = atom.operation() instanceof CalcOperator ? atom.inputs().get(0) : atom;
      if (paths.containsKey(scan) && SplitDealer.isSmall(scan, workers())) {
        localBytes += SplitDealer.bytesOf(scan);
      } else {
        others++;
      }
    }
    EngineOptions options = engine.options();
    return options.uses(Optimization.LOCAL_READS)
            && others <= (options.uses(Optimization.IN_PLACE_JOINS) ? 1 : 0)
        ? Math.min(tiled, prediction().inPlace(estimatedEffort(join), localBytes))
        : tiled;
  }

  /** The predicted seconds of some rounds on the workers alone, with the atoms sent or there. */
  private double onWorkers(TiledJoin join, List<PlannedRound> rounds, boolean sent) {
    double seconds = 0;
    for (int place = 0; place < rounds.size(); place++) {
      PlannedRound round = rounds.get(place);
      Effort own = Effort.of(round.spec(), round.sizes(), round.sizes().atomRows());
      boolean kept = place < rounds.size() - 1 || !(sent || round.spec().aggregation() == null);
      seconds +=
          prediction()
              .onWorkers(
                  kept ? own.kept() : own,
                  atom -> sent && round.inputs().get(atom) < join.spec().atoms().size());
    }
    return seconds;
  }

  /** The rounds with the least summed load on the workers. */
  List<PlannedRound> rounds(TiledJoin join) {
    TiledJoin.Estimates estimates = requireNonNull(join.estimates());
    return estimates
        .rounds()
        .plan(
            join.spec(),
            estimates.sizes(),
            new Capacities(workers()).links(),
            new RexBuilder(query.code().typeFactory()));
  }

  static Effort estimatedEffort(TiledJoin join) {
    JoinSizes sizes = requireNonNull(join.estimates()).sizes();
    return Effort.of(join.spec(), sizes, sizes.atomRows());
  }

  private static Choice here(double seconds) {
    return new Choice(Roster.Crew.HERE, List.of(), seconds);
  }

  private Prediction prediction() {
    return new Prediction(workers(), engine.options().tiling());
  }

  private boolean has(Class<? extends Operation> kind) {
    return query.plan().all().stream().map(PlanNode::operation).anyMatch(kind::isInstance);
  }

  private boolean isPresent(Cluster.Workers found) {
    if (found.profiles().isEmpty()) {
      HyperrectException failure = Cluster.unreachable(found.absences());
      if (isAlways() && has(TiledJoin.class)) {
        throw failure;
      }
      query.warnings().accept(failure.getMessage() + ". The query runs on the coordinator.");
    }
    return !found.profiles().isEmpty();
  }

  private Cluster.Workers withoutStragglers(Cluster.Workers found) {
    List<String> quick =
        Paces.withoutStragglers(found.profiles(), worker -> worker).stream()
            .map(MachineProfile::name)
            .toList();
    found.profiles().stream()
        .map(MachineProfile::name)
        .filter(name -> !quick.contains(name))
        .forEach(
            name ->
                query
                    .warnings()
                    .accept("Worker " + name + " is far behind the others, and was left out"));
    return found.only(worker -> quick.contains(worker.name()));
  }

  private void examine(Cluster.Workers found) {
    List<RexNode> expressions = new ArrayList<>();
    DataRoots known =
        new DataRoots(found.profiles(), requireNonNull(engine.options().cluster()).dataRoot());
    roots = known;
    for (PlanNode node : query.plan().all()) {
      Operation operation =
          node.operation() instanceof TiledJoin join
              ? new JoinOperator(join.spec())
              : node.operation();
      boolean sendable = portability.allows(node.rowType());
      if (sendable && operation instanceof ScanOperator scan) {
        paths.computeIfAbsent(node, unused -> known.pathOf(scan.table()));
      } else if (sendable
          && node.inputs().stream().allMatch(input -> portability.allows(input.rowType()))
          && portability.allows(operation, expressions)) {
        portable.add(node);
      }
    }
    context =
        EvaluationContext.of(
            query.code(), query.environment().expressions().context(), expressions);
    workers = context == null ? null : found;
    if (workers == null || !(isAlways() || isQuickerReadThere())) {
      paths.clear();
    }
  }

  /**
   * Weighs the whole query on the workers against reading here, and sharing only joins that pay.
   */
  private boolean isQuickerReadThere() {
    double scanned = 0;
    double exchanged = 0;
    Map<PlanNode, TiledJoin> joins = new LinkedHashMap<>();
    for (PlanNode node : query.plan().all()) {
      if (node.operation() instanceof ScanOperator scan && paths.containsKey(node)) {
        scanned += (double) ((FileData) scan.table()).memoryBytes(scan.columns());
      } else if (node.operation() instanceof Exchange exchange) {
        exchanged += exchange.estimatedBytes();
      } else if (node.operation() instanceof TiledJoin join && allows(node)) {
        joins.put(node, join);
      }
    }
    double work =
        scanned
            + joins.values().stream()
                .map(WorkerPolicy::estimatedEffort)
                .mapToDouble(Effort::total)
                .sum();
    if (paths.isEmpty() || Prediction.isTrifling(work) || workers().isEmpty()) {
      return false;
    }
    double here = (scanned + exchanged) / Prediction.ownSpeed();
    double there = prediction().spread(scanned, exchanged);
    for (TiledJoin join : joins.values()) {
      Effort effort = estimatedEffort(join);
      here += Math.min(Prediction.local(effort), quickest(join, effort).seconds);
    }
    there += joins.keySet().stream().mapToDouble(this::readThere).sum();
    return Prediction.favoursCluster(here, there);
  }
}
