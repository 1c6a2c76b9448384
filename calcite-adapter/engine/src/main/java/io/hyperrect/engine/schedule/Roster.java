package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import io.hyperrect.engine.exchange.HashPartitioner;
import io.hyperrect.engine.machine.LocalMachine;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.operator.scan.KeptScanOperator;
import io.hyperrect.engine.operator.scan.SplitScanOperator;
import io.hyperrect.engine.operator.write.WriteOperator;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.StallMeter;
import io.hyperrect.engine.schedule.cost.Capacities;
import io.hyperrect.engine.schedule.cost.MachineProfile;
import io.hyperrect.engine.schedule.cost.Paces;
import io.hyperrect.engine.schedule.cost.Prediction;
import io.hyperrect.internal.model.JoinWork;
import io.hyperrect.model.Machines;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * The machines of one query, by number, and which of them have been lost. The coordinator comes
 * first, then any simulated machines, and then the workers, once the query turns to them.
 */
final class Roster implements AutoCloseable {
  static final int COORDINATOR = 0;

  /** After a longer pause the workers may have given this process up, whatever its time-out is. */
  private static final Duration LONG_PAUSE = Duration.ofSeconds(10);

  /** A join of small inputs that goes through so many rows is long enough for paces to matter. */
  private static final double MANY_RESULTS = 1 << 24;

  private final EngineOptions options;
  private final Invocation query;
  private final WorkerPolicy policy;
  private final List<Machine> machines = new CopyOnWriteArrayList<>();
  private final int firstWorker;
  private final Map<Integer, String> losses = new ConcurrentSkipListMap<>();
  private final Map<Integer, Integer> adopted = new HashMap<>();
  private final List<Cluster.Recruit> recruits = new CopyOnWriteArrayList<>();
  private Cluster.@Nullable Enlistment enlistment;
  private volatile @Nullable StallMeter stalls;
  private volatile boolean closed;

  /** Who shares some work. */
  enum Crew {
    /** The simulated machines, or else the coordinator alone. */
    HERE,
    WORKERS,
    WORKERS_AND_COORDINATOR
  }

  /**
   * The machines that share one exchange.
   *
   * @param stated their costs as a report shows them
   * @param costs the same, corrected for the rows that they hold, their memory and their pace
   */
  record Team(List<Integer> members, Machines stated, Machines costs) {}

  Roster(EngineOptions options, Invocation query, WorkerPolicy policy) {
    this.options = options;
    this.query = query;
    this.policy = policy;
    int simulated = options.machines().size();
    firstWorker = simulated == 1 ? 1 : 1 + simulated;
    boolean forced = !options.uses(Optimization.IN_MEMORY);
    machines.addAll(
        Stream.generate(
                () ->
                    new LocalMachine(
                        query.environment(),
                        new Workspace(options.memory(), forced),
                        SharedFiles.OWN,
                        machines::get,
                        query.listener() != null))
            .limit(firstWorker)
            .toList());
  }

  EngineOptions options() {
    return options;
  }

  Machine machine(int number) {
    return machines.get(number);
  }

  LocalMachine coordinator() {
    return (LocalMachine) machines.get(COORDINATOR);
  }

  boolean isWorker(int number) {
    return number >= firstWorker;
  }

  boolean isLost(int number) {
    return losses.containsKey(number);
  }

  /** Whether a machine is to get no more work, as it is lost or about to go. */
  boolean isOut(int number) {
    return isLost(number) || (isWorker(number) && leaving().contains(number));
  }

  /** The workers that were told to stop, if some other stays to take over. */
  List<Integer> leaving() {
    if (recruits.stream().noneMatch(Cluster.Recruit::isLeaving)) {
      return List.of();
    }
    List<Integer> workers = workersLeft();
    List<Integer> leaving = workers.stream().filter(worker -> recruit(worker).isLeaving()).toList();
    return leaving.size() < workers.size() ? leaving : List.of();
  }

  /** All machines that the query has turned to, and that are left. */
  List<Integer> left() {
    return IntStream.range(0, machines.size()).filter(number -> !isLost(number)).boxed().toList();
  }

  String name(int number) {
    if (isWorker(number)) {
      return profile(number).name();
    }
    return number > COORDINATOR || (firstWorker == 1 && options.cluster() == null)
        ? options.machines().get(Math.max(0, number - 1)).name()
        : Capacities.COORDINATOR;
  }

  MachineProfile profile(int worker) {
    return recruit(worker).profile();
  }

  /** A worker's weight, as far as its link and its pace go. */
  double weight(int worker) {
    return new Capacities(recruits.stream().map(Cluster.Recruit::profile).toList())
            .link(profile(worker))
            .weight()
        * (adapts() ? Paces.of(profile(worker)) : 1);
  }

  /** Where the partitions of a hash exchange end, if these workers share it by their weights. */
  int[] ends(List<Integer> workers) {
    double total = workers.stream().mapToDouble(this::weight).sum();
    return HashPartitioner.ends(
        workers.stream().mapToDouble(each -> weight(each) / total).toArray());
  }

  /** Those of a crew that are left, of which there is at least one. */
  List<Integer> members(Crew crew) {
    if (crew == Crew.HERE) {
      return firstWorker == 1 ? List.of(COORDINATOR) : Util.range(1, firstWorker);
    }
    enlist();
    List<Integer> workers = new ArrayList<>(workersLeft());
    workers.removeAll(leaving());
    List<Integer> members =
        new ArrayList<>(adapts() ? Paces.withoutStragglers(workers, this::profile) : workers);
    if (members.isEmpty() && policy.isAlways()) {
      throw new HyperrectException(
          ErrorCode.WORKER_FAILED,
          "Every worker was lost during the query: "
              + losses.values().stream()
                  .filter(loss -> !loss.isEmpty())
                  .collect(Collectors.joining(", ")));
    } else if (members.isEmpty() || crew == Crew.WORKERS_AND_COORDINATOR) {
      members.add(COORDINATOR);
    }
    return members;
  }

  /**
   * The costs of some {@link #members} for some work, of whose input each holds a share, unless it
   * is small.
   */
  Team team(
      List<Integer> members, Supplier<JoinWork> work, @Nullable IntToDoubleFunction heldShare) {
    if (members.stream().noneMatch(this::isWorker)) {
      Machines here =
          members.size() == options.machines().size() ? options.machines() : Machines.single();
      return new Team(members, here, here);
    }
    List<Integer> workers = members.stream().filter(this::isWorker).toList();
    Capacities stated = new Capacities(workers.stream().map(this::profile).toList());
    JoinWork joined = work.get();
    Capacities corrected =
        stated.corrected(
            worker -> heldShare == null ? 0 : heldShare.applyAsDouble(workers.get(worker)),
            adapts() && (heldShare != null || joined.enumeratedRows() >= MANY_RESULTS));
    return workers.size() == members.size()
        ? new Team(members, stated.ofWorkers(joined), corrected.ofWorkers(joined))
        : new Team(
            members,
            stated.withCoordinator(joined, Prediction.ownSpeed()),
            corrected.withCoordinator(joined, Prediction.ownSpeed()));
  }

  /**
   * Whether a machine is a worker that has the files, or the part of a table, that a branch uses.
   */
  boolean canRun(int number, Branch branch) {
    if (!isWorker(number)) {
      return false;
    }
    MachineProfile worker = profile(number);
    return !branch.has(
        operation ->
            operation instanceof KeptScanOperator scan
                ? !scan.holders().contains(worker.id())
                : worker.dataRoots().isEmpty()
                    && (operation instanceof SplitScanOperator
                        || operation instanceof WriteOperator));
  }

  /** The machine that takes over a branch of one that is out. */
  int successor(Branch branch) {
    List<Integer> members = members(Crew.WORKERS);
    if (branch.root().operation() instanceof KeptScanOperator scan) {
      return Stream.concat(members.stream(), workersLeft().stream())
          .filter(number -> canRun(number, branch))
          .findFirst()
          .orElseThrow(scan::lost);
    }
    return leastBurdened(members.stream().filter(number -> canRun(number, branch)));
  }

  /** The worker that takes over some rows of one that is leaving. */
  int heir() {
    return leastBurdened(members(Crew.WORKERS).stream().filter(this::isWorker));
  }

  /** Takes note of how long each machine took for shares that should have taken the same. */
  void observe(Map<Integer, Long> nanos) {
    if (adapts()) {
      Paces.observe(
          nanos.entrySet().stream()
              .filter(own -> isWorker(own.getKey()))
              .map(
                  own -> new Paces.Lap(profile(own.getKey()), weight(own.getKey()), own.getValue()))
              .toList());
    }
  }

  /**
   * Takes a worker out of the query for good, which is why retries come to an end. But if it is
   * this process that was silent, all workers start afresh.
   */
  void lose(MachineLostException loss) {
    int worker = loss.machine();
    if (isLost(worker)) {
      return;
    }
    StallMeter meter = stalls;
    Duration pause = meter == null ? Duration.ZERO : meter.takeLongest();
    Duration timeout = requireNonNull(options.cluster()).timeout();
    if (pause.compareTo(Comparators.min(LONG_PAUSE, timeout.dividedBy(2))) > 0) {
      workersLeft().forEach(each -> remove(each, ""));
      enlistment = null;
      query
          .warnings()
          .accept(
              "This process was paused for %d s, so the workers did their part again"
                  .formatted(pause.toSeconds()));
    } else {
      remove(worker, "%s (%s)".formatted(name(worker), loss.getMessage()));
      warn(worker, "(%s) was lost, and others did its work again".formatted(loss.getMessage()));
    }
  }

  /** Lets go of a worker that has handed over. */
  void dismiss(int worker) {
    remove(worker, name(worker) + " (it was stopped)");
    warn(worker, "was stopped, and handed its part over to others");
  }

  void warn(int worker, String event) {
    query.warnings().accept("Worker " + name(worker) + " " + event);
  }

  /** Whether none of these workers has had its weight more than halved for being slow. */
  boolean keepPace(List<Integer> workers) {
    return !adapts() || workers.stream().allMatch(each -> Paces.of(profile(each)) >= 0.5);
  }

  /** Whether shares follow the workers' pace. */
  boolean adapts() {
    return options.uses(Optimization.ADAPTIVE_WEIGHTS);
  }

  /** Turns to the workers, or else to those that have joined them since the last time. */
  private void enlist() {
    if (enlistment == null) {
      enlistment = policy.open(query.listener() != null, machines.size());
    }
    for (Cluster.Recruit recruit : enlistment.admit()) {
      recruits.add(recruit);
      machines.add(recruit.machine());
    }
    // Last, so that nothing can fail between starting it and seeing that the query has ended.
    stalls = stalls == null ? StallMeter.start() : stalls;
    if (closed) {
      close();
    }
  }

  private Cluster.Recruit recruit(int worker) {
    return recruits.get(worker - firstWorker);
  }

  private List<Integer> workersLeft() {
    return left().stream().filter(this::isWorker).toList();
  }

  private int leastBurdened(Stream<Integer> workers) {
    int chosen =
        workers
            .min(
                Comparator.comparingDouble(
                    each -> (1 + adopted.getOrDefault(each, 0)) / weight(each)))
            .orElse(COORDINATOR);
    adopted.merge(chosen, 1, Integer::sum);
    return chosen;
  }

  private void remove(int worker, String description) {
    losses.put(worker, description);
    machine(worker).close();
  }

  @Override
  public void close() {
    closed = true;
    machines.forEach(Machine::close);
    StallMeter meter = stalls;
    if (meter != null) {
      meter.close();
    }
  }
}
