package io.hyperrect.engine.schedule;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Doubles;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.exchange.HashPartitioner;
import io.hyperrect.engine.exchange.Partitioner;
import io.hyperrect.engine.exchange.RangePartitioner;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.operator.scan.StreamOperator;
import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.internal.model.JoinWork;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Lays out the exchanges that are not a join's. */
final class Exchanges {
  /** The rows that are sampled for each range. They set its size to about 2%. */
  private static final int SAMPLE_PER_RANGE = 1024;

  /** The sample is enlarged until the smallest range has its rows, but not beyond this. */
  private static final int MOST_SAMPLED_ROWS = 1 << 14;

  /**
   * Below this size it makes no difference which rows stay where they are, or who has been late.
   */
  private static final long LEAST_LOCAL_BYTES = 2 << 20;

  private static final QueryShape LINE = new QueryShape(1, List.of(List.of(0)));
  private static final int BISECTIONS = 50;

  private final Scheduler scheduler;
  private final Roster roster;
  private final WorkerPolicy policy;
  private final Journal journal;

  Exchanges(Scheduler scheduler, WorkerPolicy policy, Journal journal) {
    this.scheduler = scheduler;
    this.roster = scheduler.roster();
    this.policy = policy;
    this.journal = journal;
  }

  /** The rows after one exchange, or after several that hash alike. */
  List<Placed> place(List<PlanNode> nodes, List<Placed> inputs) {
    Exchange exchange = (Exchange) nodes.get(0).operation();
    if (exchange.kind() == Exchange.Kind.SINGLE) {
      return List.of(single(nodes.get(0), inputs.get(0)));
    }
    boolean onWorkers = inputs.stream().anyMatch(input -> input.hasBranchOn(roster::isWorker));
    boolean remote = nodes.stream().allMatch(policy::allows) && (onWorkers || policy.isAlways());
    if (exchange.kind() == Exchange.Kind.GATHER
        || (!remote && (onWorkers || roster.members(Roster.Crew.HERE).size() == 1))) {
      return inputs.stream()
          .map(input -> new Placed(List.of(gather(input)), input.ordered()))
          .toList();
    }
    List<Stage> stages =
        scheduler.complete(
            IntStream.range(0, nodes.size())
                .mapToObj(i -> remote ? combined(nodes.get(i), inputs.get(i)) : inputs.get(i))
                .toList(),
            unused -> false);
    Roster.Crew crew =
        remote && stages.stream().allMatch(stage -> canSend(stage, roster))
            ? Roster.Crew.WORKERS
            : Roster.Crew.HERE;
    List<Placed> placed =
        scheduler.withRows(stages, () -> partition(nodes, stages, roster.members(crew)));
    stages.forEach(scheduler::release);
    return placed;
  }

  /** A stage's rows, each on the machine that has it. */
  Placed inPlace(Stage stage) {
    return new Placed(
        stage.tasks().stream()
            .map(
                task ->
                    Branch.reading(
                        task.machine(), scheduler.feed(Transfer.whole(stage.part(task)), 0)))
            .toList(),
        stage.ordered());
  }

  /**
   * The rows at the coordinator: as they come if that is safe, and otherwise once all are there.
   */
  Branch gather(Placed rows) {
    List<Branch> branches = rows.branches();
    if (branches.size() == 1 && branches.get(0).machine() == Roster.COORDINATOR) {
      return branches.get(0);
    } else if (rows.ordered() || (rows.hasBranchOn(roster::isWorker) && !isRepeatable(branches))) {
      return collect(null, rows, Roster.COORDINATOR);
    }
    Map<Boolean, List<Branch>> inline =
        branches.stream()
            .collect(
                Collectors.partitioningBy(branch -> branch.has(StreamOperator.class::isInstance)));
    List<Branch> parts = new ArrayList<>(requireNonNull(inline.get(true)));
    parts.add(
        Branch.streaming(
            Fragment.UNLISTED,
            "Gather",
            rows.rowType(),
            context -> new GatherStream(scheduler, requireNonNull(inline.get(false)), context)));
    return inTurn(Roster.COORDINATOR, parts);
  }

  /**
   * Whether the coordinator's part of a stage has a binary form, so that workers can be sent it.
   */
  static boolean canSend(Stage stage, Roster roster) {
    return stage.rowType().getFieldList().stream()
            .map(RelDataTypeField::getType)
            .allMatch(type -> SqlTypeUtil.isNumeric(type) || SqlTypeUtil.inCharFamily(type))
        || stage.tasks().stream()
            .allMatch(
                task ->
                    task.machine() != Roster.COORDINATOR
                        || roster.coordinator().canSend(task.buffer()));
  }

  /** Whether some stages have so many bytes that it matters where they lie. */
  static boolean areLarge(List<Stage> stages, Roster roster) {
    long least = roster.options().uses(Optimization.SMALL_INPUTS) ? LEAST_LOCAL_BYTES : 1;
    return stages.stream().mapToLong(Stage::bytes).sum() >= least;
  }

  /** For each machine, its share of the bytes that may have to move. Null if all are few. */
  static @Nullable IntToDoubleFunction heldShare(List<Stage> stages, Roster roster) {
    List<Stage> moving = stages.stream().filter(stage -> !stage.isReplicated()).toList();
    double all = Math.max(1, moving.stream().mapToDouble(Stage::bytes).sum());
    return areLarge(stages, roster)
        ? machine ->
            moving.stream().mapToDouble(stage -> (double) stage.bytesOn(machine)).sum() / all
        : null;
  }

  /** Rows that a combiner has made few go to the coordinator. Others stay among the workers. */
  private Placed single(PlanNode node, Placed input) {
    if (input.branches().size() == 1) {
      return new Placed(List.of(input.branches().get(0).withDivision(null)), input.ordered());
    }
    boolean stays =
        ((Exchange) node.operation()).combiner() == null
            && !input.ordered()
            && policy.allows(node)
            && input.hasBranchOn(roster::isWorker);
    int machine =
        stays
            ? Collections.max(
                roster.members(Roster.Crew.WORKERS),
                Comparator.comparingDouble(each -> roster.isWorker(each) ? roster.weight(each) : 0))
            : Roster.COORDINATOR;
    return new Placed(List.of(collect(node, combined(node, input), machine)), input.ordered());
  }

  private Placed combined(PlanNode node, Placed input) {
    Operator combiner = ((Exchange) node.operation()).combiner();
    return combiner == null || (input.hasBranchOn(roster::isWorker) && !policy.allows(node))
        ? input
        : input.then(node.id(), combiner, node.rowType());
  }

  /** Computes the rows, and reads them on one machine, branch after branch. */
  private Branch collect(@Nullable PlanNode listedAs, Placed rows, int machine) {
    Stage stage = scheduler.complete(rows);
    List<Feed> feeds =
        stage.tasks().stream()
            .map(task -> scheduler.feed(Transfer.whole(stage.part(task)), 0))
            .toList();
    scheduler.release(stage);
    if (listedAs != null) {
      journal.exchange(listedAs, feeds);
    }
    return inTurn(machine, feeds.stream().map(feed -> Branch.reading(machine, feed)).toList());
  }

  private static Branch inTurn(int machine, List<Branch> parts) {
    return parts.size() == 1
        ? parts.get(0)
        : Branch.of(
            machine, Fragment.UNLISTED, new UnionOperator(), parts.get(0).root().rowType(), parts);
  }

  /** Whether all that the workers did for these branches would give the same rows again. */
  private boolean isRepeatable(List<Branch> branches) {
    Deque<Task> open =
        branches.stream()
            .map(branch -> new Task(branch, false))
            .collect(Collectors.toCollection(ArrayDeque::new));
    Set<Task> seen = new HashSet<>();
    for (Task task = open.poll(); task != null; task = open.poll()) {
      if (!task.isRepeatable() && !task.isInline()) {
        return false;
      }
      task.producers()
          .filter(producer -> roster.isWorker(producer.machine()) && seen.add(producer))
          .forEach(open::add);
    }
    return true;
  }

  private List<Placed> partition(List<PlanNode> nodes, List<Stage> stages, List<Integer> members) {
    double bytes = Math.max(1, stages.stream().mapToLong(Stage::bytes).sum());
    Machines costs =
        roster
            .team(
                members,
                () -> new JoinWork(new Workload(LINE, List.of(bytes)), 0),
                heldShare(stages, roster))
            .costs();
    double[] shares = shares(costs, bytes);
    List<Placed> placed = new ArrayList<>();
    for (PlanNode node : nodes) {
      Stage stage = stages.get(placed.size());
      Exchange exchange = (Exchange) node.operation();
      boolean ranges = exchange.kind() == Exchange.Kind.RANGE;
      Partitioner partitioner =
          ranges && stage.rows() > 0
              ? byRange(exchange.keys(), stage, shares)
              : byHash(exchange, nodes, shares);
      Transfer transfer = new Transfer(stage, partitioner, members.size());
      List<Feed> feeds =
          IntStream.range(0, members.size())
              .mapToObj(partition -> scheduler.feed(transfer, partition))
              .toList();
      journal.exchange(node, feeds);
      Division division =
          !ranges && nodes.size() == 1 && partitioner instanceof HashPartitioner hash
              ? Division.ofPartition(hash)
              : null;
      placed.add(
          new Placed(
              feeds.stream()
                  .map(
                      feed ->
                          Branch.reading(members.get(feed.partition()), feed)
                              .withDivision(division))
                  .toList(),
              ranges));
    }
    return placed;
  }

  private Partitioner byHash(Exchange exchange, List<PlanNode> alike, double[] shares) {
    List<Integer> keys = exchange.keys().getKeys();
    List<KeyForm> forms =
        IntStream.range(0, keys.size())
            .mapToObj(
                key ->
                    KeyForm.of(
                        alike.stream()
                            .map(
                                node ->
                                    node.rowType()
                                        .getFieldList()
                                        .get(
                                            ((Exchange) node.operation()).keys().getKeys().get(key))
                                        .getType())
                            .toList()))
            .toList();
    return new HashPartitioner(
        List.copyOf(keys),
        forms,
        roster.options().seed(),
        scheduler.environment().spread(),
        HashPartitioner.ends(shares));
  }

  private Partitioner byRange(RelCollation order, Stage stage, double[] shares) {
    List<Task> senders = stage.tasks();
    double rate =
        Math.min(MOST_SAMPLED_ROWS, SAMPLE_PER_RANGE / Doubles.min(shares)) / (double) stage.rows();
    List<Message.Page> samples =
        scheduler.ask(
            senders.stream().map(Task::machine).toList(),
            sender ->
                new Message.SampleKeys(
                    senders.get(sender).buffer(),
                    sender,
                    order,
                    1 + (int) (rate * (double) senders.get(sender).size().rows())));
    return RangePartitioner.of(
        order,
        Batch.concat(samples.stream().flatMap(page -> page.batches().stream()).toList()),
        shares,
        scheduler.environment());
  }

  /**
   * The tiling of one dimension: each machine's capacity at the least load that covers the bytes.
   */
  private static double[] shares(Machines machines, double bytes) {
    DoubleFunction<double[]> capacities =
        load ->
            machines.list().stream()
                .mapToDouble(machine -> machine.cost().capacity(load))
                .toArray();
    double low = 0;
    double high = machines.get(machines.cheapest(bytes)).cost().cost(bytes);
    for (int step = 0; step < BISECTIONS; step++) {
      double middle = (low + high) / 2;
      if (Arrays.stream(capacities.apply(middle)).sum() < bytes) {
        low = middle;
      } else {
        high = middle;
      }
    }
    double[] found = capacities.apply(high);
    double total = Arrays.stream(found).sum();
    return Arrays.stream(found).map(capacity -> capacity / total).toArray();
  }
}
