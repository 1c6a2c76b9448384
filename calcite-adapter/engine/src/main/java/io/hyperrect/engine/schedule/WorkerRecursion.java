package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.exchange.HashPartitioner;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.operator.join.box.JoinOperator;
import io.hyperrect.engine.operator.set.UnionOperator;
import io.hyperrect.engine.operator.set.UnseenOperator;
import io.hyperrect.engine.plan.Exchange;
import io.hyperrect.engine.plan.Operation;
import io.hyperrect.engine.plan.Operator;
import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.plan.RecursiveUnion;
import io.hyperrect.engine.plan.TiledJoin;
import io.hyperrect.engine.runtime.Optimization;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * Runs a recursion to its end with all its rows on the workers. The coordinator hears only how many
 * each step has added.
 *
 * <p>For UNION, every step's rows are hashed alike, so each partition compares them with its own
 * earlier ones. The steps' stages are merged now and then, as the runs of a merge sort are, so that
 * no task reads more than a few.
 */
final class WorkerRecursion {
  /** So many stages of one level make one of the next. */
  private static final int FAN_IN = 8;

  private final PlanNode node;
  private final Scheduler scheduler;
  private final List<Stage> found = new ArrayList<>();
  private final List<Integer> homes;
  private final @Nullable HashPartitioner partitioner;

  WorkerRecursion(PlanNode node, Scheduler scheduler) {
    this.node = node;
    this.scheduler = scheduler;
    Roster roster = scheduler.roster();
    homes = new ArrayList<>(roster.members(Roster.Crew.WORKERS));
    partitioner =
        ((RecursiveUnion) node.operation()).all()
            ? null
            : new HashPartitioner(
                List.copyOf(Util.range(node.rowType().getFieldCount())),
                RelOptUtil.getFieldTypeList(node.rowType()).stream()
                    .map(type -> KeyForm.of(List.of(type)))
                    .toList(),
                roster.options().seed(),
                scheduler.environment().spread(),
                roster.ends(homes));
  }

  /**
   * Whether the workers join in each step anyway, would find the same rows in a second attempt, and
   * no limit may stop a recursion that has no end.
   *
   * @param fixed the parts of the step that do not read its table
   */
  static boolean suits(
      PlanNode node,
      PlanNode root,
      Collection<Stage> fixed,
      WorkerPolicy policy,
      Scheduler scheduler) {
    Roster roster = scheduler.roster();
    return roster.options().uses(Optimization.WORKER_RESULTS)
        && policy.allows(node)
        && (policy.isAlways() || fixed.stream().anyMatch(each -> each.hasTaskOn(roster::isWorker)))
        && node.inputs().get(1).all().stream()
            .anyMatch(each -> each.operation() instanceof TiledJoin && policy.allows(each))
        && node.all().stream().map(PlanNode::operation).allMatch(WorkerRecursion::isRepeatable)
        && root.all().stream()
            .noneMatch(
                each ->
                    each.operation() instanceof Exchange exchange
                        && exchange.kind() == Exchange.Kind.GATHER
                        && each.all().contains(node))
        && roster.members(Roster.Crew.WORKERS).stream().allMatch(roster::isWorker);
  }

  /** All rows. The step gives its own for those that the one before it added. */
  Placed place(Placed seed, Function<Stage, Placed> step) {
    Stage added = add(seed);
    for (int steps = 1; added.rows() > 0; steps++) {
      Placed next = step.apply(added);
      for (int level = steps; level % FAN_IN == 0; level /= FAN_IN) {
        List<Stage> last = found.subList(found.size() - FAN_IN, found.size());
        Stage merged = scheduler.complete(union(last, Fragment.UNLISTED));
        last.clear();
        found.add(merged);
      }
      added = add(next);
    }
    return union(found, node.id());
  }

  private Stage add(Placed rows) {
    Stage added = scheduler.complete(partitioner == null ? rows : unseen(rows, partitioner));
    found.add(added);
    return added;
  }

  private Placed unseen(Placed rows, HashPartitioner hash) {
    Stage distinct =
        scheduler.complete(rows.then(Fragment.UNLISTED, new UnseenOperator(), node.rowType()));
    Transfer transfer = new Transfer(distinct, hash, homes.size());
    scheduler.release(distinct);
    List<Branch> branches = new ArrayList<>();
    for (int partition = 0; partition < homes.size(); partition++) {
      int machine =
          found.isEmpty()
              ? homes.get(partition)
              : Util.last(found).tasks().get(partition).machine();
      List<Branch> inputs = new ArrayList<>();
      inputs.add(Branch.reading(machine, scheduler.feed(transfer, partition)));
      for (Stage earlier : found) {
        inputs.add(reading(machine, earlier, earlier.tasks().get(partition)));
      }
      branches.add(
          Branch.of(machine, Fragment.UNLISTED, new UnseenOperator(), node.rowType(), inputs));
    }
    return new Placed(branches, false);
  }

  /**
   * Some stages as one, by partition if they have those, and otherwise by machine. It releases
   * them.
   */
  private Placed union(List<Stage> stages, int id) {
    Map<Integer, List<Branch>> groups = new TreeMap<>();
    for (Stage stage : stages) {
      List<Task> tasks = stage.tasks();
      for (int place = 0; place < tasks.size(); place++) {
        Task task = tasks.get(place);
        groups
            .computeIfAbsent(
                partitioner == null ? task.machine() : place, unused -> new ArrayList<>())
            .add(reading(task.machine(), stage, task));
      }
      scheduler.release(stage);
    }

    return new Placed(
        groups.values().stream()
            .map(
                own ->
                    Branch.of(
                        Util.last(own).machine(), id, new UnionOperator(), node.rowType(), own))
            .toList(),
        false);
  }

  private Branch reading(int machine, Stage stage, Task task) {
    return Branch.reading(machine, scheduler.feed(Transfer.whole(stage.part(task)), 0));
  }

  private static boolean isRepeatable(Operation operation) {
    return operation instanceof TiledJoin join
        ? new JoinOperator(join.spec()).isRepeatable()
        : !(operation instanceof Operator operator) || operator.isRepeatable();
  }
}
