package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.primitives.Doubles;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.exchange.TilePartitioner;
import io.hyperrect.engine.exchange.routing.PlannedTask;
import io.hyperrect.engine.exchange.routing.RoutingPlan;
import io.hyperrect.engine.exchange.routing.RoutingPlanner;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.RoutingOptions;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.operator.join.box.JoinOperator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.cost.Effort;
import io.hyperrect.internal.model.JoinWork;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.rel.PlannedRound;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Lays out one join: computes its atoms, and for each round surveys them and tiles on their sizes.
 */
final class JoinStager {
  /** An atom with less than this fraction of a join's rows, over the machines, burdens none. */
  private static final double NEGLIGIBLE = 0.01;

  /**
   * The keys that all workers together send as a sample, and the bounds on one's rows of an atom.
   */
  private static final int SAMPLED_KEYS = 1 << 15;

  private static final int ROWS_PER_SAMPLED_KEY = 8;
  private static final int LEAST_SAMPLED_ROWS = 512;
  private static final int MOST_SAMPLED_ROWS = 8192;

  private final PlanNode node;
  private final Stager stager;
  private final WorkerPolicy policy;
  private final Scheduler scheduler;
  private final Roster roster;
  private final Journal journal;

  /** {@code anchor} is the atom that stays in place, or -1 if all are routed by the plan. */
  private record Layout(
      Roster.Team team, RoutingPlan plan, int anchor, @Nullable IntToDoubleFunction moved) {}

  JoinStager(
      PlanNode node, Stager stager, WorkerPolicy policy, Scheduler scheduler, Journal journal) {
    this.node = node;
    this.stager = stager;
    this.policy = policy;
    this.scheduler = scheduler;
    this.roster = scheduler.roster();
    this.journal = journal;
  }

  /** The last round's boxes, which have not run. */
  Placed place() {
    TiledJoin join = (TiledJoin) node.operation();
    List<Stage> inputs = new ArrayList<>(new AtomReader(node, stager, policy, scheduler).readAll());
    WorkerPolicy.Choice choice =
        policy.choose(
            node,
            inputs.stream().map(atom -> (double) atom.rows()).toList(),
            inputs.stream().anyMatch(atom -> atom.hasTaskOn(roster::isWorker)));
    TiledJoin.Estimates estimates = join.estimates();
    if (choice.crew() == Roster.Crew.HERE
        || !scheduler.withRows(
            inputs, () -> inputs.stream().allMatch(atom -> Exchanges.canSend(atom, roster)))) {
      return round(join.spec(), inputs, Roster.Crew.HERE, null);
    } else if (choice.rounds().size() <= 1
        || !scheduler.withRows(
            inputs,
            () ->
                new JoinLocality(join.spec(), inputs, roster.members(choice.crew()), roster)
                    .favours(choice.rounds()))) {
      return round(join.spec(), inputs, choice.crew(), requireNonNull(estimates).sizes());
    }
    Function<PlannedRound, Placed> boxes =
        round ->
            round(
                round.spec(),
                round.inputs().stream().map(inputs::get).toList(),
                choice.crew(),
                round.sizes());
    Util.skipLast(choice.rounds())
        .forEach(round -> inputs.add(scheduler.complete(boxes.apply(round))));
    return boxes.apply(Util.last(choice.rounds()));
  }

  /** It releases the atoms. */
  private Placed round(
      JoinSpec spec, List<Stage> atoms, Roster.Crew crew, @Nullable JoinSizes estimate) {
    List<Integer> members = roster.members(crew);
    Layout layout =
        members.size() == 1 && !journal.isKept()
            ? null
            : scheduler.withRows(atoms, () -> layOut(spec, atoms, roster.members(crew), estimate));
    List<Integer> machines =
        layout == null
            ? members
            : layout.plan.tasks().stream()
                .map(task -> layout.team.members().get(task.machine()))
                .toList();
    List<List<Feed>> feeds = new ArrayList<>();
    for (Stage atom : atoms) {
      feeds.add(feeds(spec, feeds.size(), atom, layout, machines));
      scheduler.release(atom);
    }
    Division division =
        crew == Roster.Crew.HERE
            ? null
            : Division.ofBox(spec, atoms.stream().map(atom -> (double) atom.bytes()).toList());
    List<Branch> boxes = new ArrayList<>();
    for (int machine : machines) {
      List<Branch> inputs =
          feeds.stream().map(own -> Branch.reading(machine, own.get(boxes.size()))).toList();
      boxes.add(
          Branch.of(machine, node.id(), new JoinOperator(spec), spec.rowType(), inputs)
              .withDivision(division));
    }
    if (layout != null) {
      journal.join(node, new Journal.Join(spec, layout.team, layout.plan, layout.moved, boxes));
    }
    return new Placed(boxes, false);
  }

  /** An atom's rows for the box on each machine. */
  private List<Feed> feeds(
      JoinSpec spec, int atom, Stage rows, @Nullable Layout layout, List<Integer> machines) {
    if (layout == null || layout.team.members().size() == 1) {
      return List.of(scheduler.feed(Transfer.whole(rows), 0));
    } else if (atom == layout.anchor) {
      return machines.stream()
          .map(machine -> scheduler.feed(Transfer.whole(rows.partOn(machine)), 0))
          .toList();
    }
    Transfer transfer =
        new Transfer(
            rows,
            layout.anchor < 0
                ? TilePartitioner.of(spec, atom, layout.plan, rows.rows())
                : new BroadcastPartitioner(machines.size(), null),
            machines.size());
    return Util.range(machines.size()).stream().map(box -> scheduler.feed(transfer, box)).toList();
  }

  private Layout layOut(
      JoinSpec spec, List<Stage> atoms, List<Integer> members, @Nullable JoinSizes estimate) {
    JoinLocality locality = new JoinLocality(spec, atoms, members, roster);
    Supplier<JoinWork> work =
        Suppliers.memoize(
            () ->
                new JoinWork(
                    new Workload(
                        spec.shape(), atoms.stream().map(atom -> (double) atom.bytes()).toList()),
                    Effort.of(
                            spec,
                            requireNonNull(estimate),
                            atoms.stream().map(atom -> (double) atom.rows()).toList())
                        .enumeratedRows()));
    Roster.Team team = roster.team(members, work, Exchanges.heldShare(atoms, roster));
    int anchor = locality.anchor(work);
    if (anchor >= 0) {
      return new Layout(team, locality.inPlace(anchor), anchor, unused -> 1);
    }
    EngineOptions engine = roster.options();
    RoutingOptions options = new RoutingOptions(members.size(), engine.seed(), engine.disabled());
    if (options.uses(Optimization.SKEW_HANDLING)
        && options.uses(Optimization.LIGHT_KEYS)
        && keysAreRare(spec, atoms, members, options)) {
      options = options.without(Optimization.SKEW_HANDLING);
    }
    List<AtomStatistics> statistics = survey(spec, atoms, options);
    Util.range(atoms.size()).stream()
        .filter(locality::isDiscounted)
        .forEach(atom -> statistics.get(atom).discount(JoinLocality.LOCAL_COST));
    RoutingPlan plan = RoutingPlanner.plan(spec, statistics, team.costs(), engine.tiling());
    if (locality.matters() && machinesUsed(plan) < members.size()) {
      // What a worker holds, or has room for, changes its share but is no reason to leave it idle.
      Machines plain =
          roster.keepPace(members)
              ? team.stated()
              : roster.team(members, work, unused -> 0).costs();
      RoutingPlan wider = RoutingPlanner.plan(spec, statistics, plain, engine.tiling());
      plan = machinesUsed(wider) > machinesUsed(plan) ? wider : plan;
    }
    return new Layout(team, plan, -1, locality.movedShares());
  }

  private static long machinesUsed(RoutingPlan plan) {
    return plan.tasks().stream().map(PlannedTask::machine).distinct().count();
  }

  /** Keys that are rare in each sender's rows are rare in all. */
  private boolean keysAreRare(
      JoinSpec spec, List<Stage> atoms, List<Integer> members, RoutingOptions options) {
    double rows = atoms.stream().mapToDouble(Stage::rows).sum();
    Map<Integer, List<Message.AtomRows>> parts =
        parts(atoms, task -> (double) task.size().rows() >= NEGLIGIBLE * rows / members.size());
    double[] weights =
        members.stream().anyMatch(roster::isWorker)
            ? members.stream().filter(roster::isWorker).mapToDouble(roster::weight).toArray()
            : roster.options().machines().list().stream()
                .mapToDouble(MachineSpec::weight)
                .toArray();
    double share = Doubles.min(weights) / Arrays.stream(weights).sum();
    List<Integer> holders = List.copyOf(parts.keySet());
    return scheduler
        .ask(
            holders,
            index ->
                new Message.CheckKeys(
                    spec, requireNonNull(parts.get(holders.get(index))), options, share))
        .stream()
        .allMatch(Message.Verdict::keysAreRare);
  }

  private List<AtomStatistics> survey(JoinSpec spec, List<Stage> atoms, RoutingOptions options) {
    Map<Integer, List<Message.AtomRows>> parts = parts(atoms, task -> task.size().rows() > 0);
    List<Integer> holders = List.copyOf(parts.keySet());
    int keys =
        parts.values().stream()
            .flatMap(List::stream)
            .mapToInt(part -> spec.keyColumns(part.atom()).size())
            .sum();
    long rows = atoms.stream().mapToLong(Stage::rows).sum();
    int sampled =
        Ints.constrainToRange(
            (int) Math.min(SAMPLED_KEYS, rows / ROWS_PER_SAMPLED_KEY) / Math.max(1, keys),
            LEAST_SAMPLED_ROWS,
            MOST_SAMPLED_ROWS);
    List<Message.Findings> replies =
        scheduler.ask(
            holders,
            index ->
                new Message.Survey(
                    spec,
                    requireNonNull(parts.get(holders.get(index))),
                    options,
                    roster.isWorker(holders.get(index)) ? sampled : 0));
    List<AtomStatistics> merged = new ArrayList<>();
    atoms.forEach(unused -> merged.add(new AtomStatistics(spec, merged.size(), options)));
    for (int holder = 0; holder < holders.size(); holder++) {
      List<Message.AtomRows> own = requireNonNull(parts.get(holders.get(holder)));
      Message.Findings found = replies.get(holder);
      for (int part = 0; part < own.size(); part++) {
        int atom = own.get(part).atom();
        if (found.whole().isEmpty()) {
          merged.get(atom).mergeBytes(found.packed().get(part));
        } else if (atoms.get(atom).parts().size() == 1) {
          merged.set(atom, found.whole().get(part));
        } else {
          merged.get(atom).merge(found.whole().get(part));
        }
      }
    }
    return merged;
  }

  /** By machine, some of the buffers that have the atoms' rows. */
  private static Map<Integer, List<Message.AtomRows>> parts(
      List<Stage> atoms, Predicate<Task> wanted) {
    Map<Integer, List<Message.AtomRows>> parts = new TreeMap<>();
    for (int atom = 0; atom < atoms.size(); atom++) {
      for (Task task : atoms.get(atom).parts()) {
        if (wanted.test(task)) {
          parts
              .computeIfAbsent(task.machine(), unused -> new ArrayList<>())
              .add(new Message.AtomRows(atom, task.buffer()));
        }
      }
    }
    return parts;
  }
}
