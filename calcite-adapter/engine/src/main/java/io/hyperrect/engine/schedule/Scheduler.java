package io.hyperrect.engine.schedule;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.LocalMachine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Background;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Runs tasks, each after those whose rows it reads, and again if a worker takes their rows with it.
 *
 * <p>Only the thread that reads the query's result may use it.
 */
final class Scheduler {
  private final Roster roster;
  private final Environment environment;
  private final Lineage lineage;
  private final HandOver handOver;
  private int numbers;

  Scheduler(Roster roster, Environment environment) {
    this.roster = roster;
    this.environment = environment;
    lineage = new Lineage(roster, this::discard);
    handOver = new HandOver(roster, this::newNumber);
  }

  Roster roster() {
    return roster;
  }

  Environment environment() {
    return environment;
  }

  /** A number that no buffer, stream or input of the query has. */
  int newNumber() {
    return numbers++;
  }

  Feed feed(Transfer transfer, int partition) {
    return new Feed(newNumber(), transfer, partition);
  }

  /** Computes some rows, which the caller releases. Several that are given together run at once. */
  List<Stage> complete(List<Placed> all, IntPredicate compacts) {
    List<Stage> stages = new ArrayList<>();
    for (Placed placed : all) {
      boolean compact = compacts.test(stages.size());
      stages.add(
          new Stage(
              placed.branches().stream().map(branch -> new Task(branch, compact)).toList(),
              placed.rowType(),
              placed.ordered() ? Stage.Kind.ORDERED : Stage.Kind.SHARED));
    }
    return withRows(stages, () -> stages);
  }

  Stage complete(Placed placed) {
    return complete(List.of(placed), unused -> false).get(0);
  }

  /** Computes the same rows on several workers, each by one of these branches. */
  Stage replicate(List<Branch> branches, boolean compacts) {
    Stage stage =
        new Stage(
            branches.stream().map(branch -> new Task(branch, compacts)).toList(),
            branches.get(0).root().rowType(),
            branches.get(0).feeds().isEmpty() ? Stage.Kind.IDENTICAL : Stage.Kind.REPLICATED);
    return withRows(List.of(stage), () -> stage);
  }

  /** Does something with some stages' rows, and again each time that a machine is lost. */
  <T> T withRows(List<Stage> stages, Supplier<T> action) {
    return persist(() -> stages.stream().flatMap(stage -> stage.tasks().stream()).toList(), action);
  }

  /** Brings some tasks their inputs, and returns the fragments that are then ready to run. */
  List<Fragment> prepare(List<Task> tasks) {
    return persist(
        () -> tasks.stream().flatMap(Task::producers).distinct().toList(),
        () -> deliver(tasks).fragments());
  }

  /** The rows of a branch in this process, computed as they are read. */
  BatchStream stream(Branch branch) {
    Fragment fragment = prepare(List.of(new Task(branch, false))).get(0);
    return roster.machine(branch.machine()).stream(newNumber(), fragment);
  }

  /** Gives up one hold on a stage. Its rows are freed with the last. */
  void release(Stage stage) {
    for (Task task : stage.tasks()) {
      if (task.hold(-1) == 0) {
        discard(task);
      }
    }
  }

  /** Frees buffers and streams. It does not wait for a worker, and any thread may call it. */
  void drop(List<Message.Target> targets) {
    targets.stream()
        .collect(
            Collectors.groupingBy(
                Message.Target::machine,
                Collectors.mapping(Message.Target::buffer, Collectors.toList())))
        .forEach(
            (machine, buffers) -> {
              Message.Drop drop = new Message.Drop(buffers);
              if (!roster.isWorker(machine)) {
                drop.applyTo((LocalMachine) roster.machine(machine));
              } else if (!roster.isLost(machine)) {
                // If it is lost, the next call that matters finds that out.
                CompletableFuture<?> unused =
                    Background.run(() -> roster.machine(machine).call(drop));
              }
            });
  }

  /** Sends each machine its message, all at once, and returns the replies in the same order. */
  <R extends Record> List<R> ask(List<Integer> machines, IntFunction<Message<R>> message) {
    AtomicReferenceArray<R> replies = new AtomicReferenceArray<>(machines.size());
    callAll(
        IntStream.range(0, machines.size())
            .mapToObj(
                index -> {
                  Message<R> request = message.apply(index);
                  return new Lanes.Call(
                      machines.get(index),
                      () -> replies.set(index, roster.machine(machines.get(index)).call(request)));
                })
            .toList());
    return IntStream.range(0, machines.size()).mapToObj(replies::get).toList();
  }

  /** Makes all calls. The loss of a machine is thrown once the others have ended. */
  void callAll(List<Lanes.Call> calls) {
    if (calls.size() == 1) {
      calls.get(0).body().run();
      return;
    }
    Queue<MachineLostException> losses = new ConcurrentLinkedQueue<>();
    List<Lanes.Call> guarded =
        calls.stream()
            .map(
                call ->
                    new Lanes.Call(
                        call.machine(),
                        () -> {
                          try {
                            call.body().run();
                          } catch (MachineLostException loss) {
                            losses.add(loss);
                          }
                        }))
            .toList();
    Background.awaitAll(
        Lanes.start(guarded, roster, environment.threads()), environment.cancellation());
    losses.forEach(roster::lose);
    if (!losses.isEmpty()) {
      throw losses.element();
    }
  }

  /** Brings some tasks their inputs, on other machines if their own are out of the query. */
  Shipment deliver(List<Task> tasks) {
    tasks.stream()
        .filter(task -> roster.isOut(task.machine()))
        .forEach(task -> task.moveTo(successor(task)));
    Shipment shipment = new Shipment(this, tasks);
    try {
      if (!shipment.calls().isEmpty()) {
        callAll(shipment.calls());
      }
    } catch (MachineLostException loss) {
      shipment.abandon();
      throw loss;
    }
    tasks.forEach(this::fed);
    return shipment;
  }

  /** Takes note that a task's inputs have arrived. */
  void fed(Task task) {
    for (Feed feed : task.markFed() ? task.branch().feeds() : List.<Feed>of()) {
      Transfer transfer = feed.transfer();
      boolean last = transfer.fed(task);
      if (transfer.readers().size() == 1 && roster.options().cluster() != null) {
        transfer.source().tasks().forEach(sender -> sender.transfers().add(transfer));
      }
      if (last && transfer.readers().stream().map(Task::machine).anyMatch(roster::isWorker)) {
        transfer.source().tasks().forEach(Task::holdAsSpare);
      } else if (last) {
        release(transfer.source());
      }
    }
  }

  /** Takes note that a task's rows are in a buffer of its machine. */
  void finished(Task task, int buffer, Message.Size size) {
    task.finished(buffer, size);
    handOver.watch(task);
  }

  /**
   * Tasks on some of these workers that would give the rows of one, or none if it is indivisible.
   */
  List<Task> divide(Task task, List<Integer> workers) {
    Division division = task.branch().division();
    List<Integer> able =
        workers.stream().filter(worker -> roster.canRun(worker, task.branch())).toList();
    return division == null || able.isEmpty()
        ? List.of()
        : division.divide(task.branch(), able, this).stream()
            .map(part -> new Task(part, task.compacts()))
            .toList();
  }

  private <T> T persist(Supplier<List<Task>> wanted, Supplier<T> action) {
    while (true) {
      try {
        handOver.run();
        List<Task> ready = lineage.ready(wanted);
        if (ready.isEmpty()) {
          return action.get();
        } else if (ready.stream().noneMatch(this::shareOut)) {
          run(ready);
        }
      } catch (MachineLostException loss) {
        roster.lose(loss);
      }
    }
  }

  /** Divides a task among the workers if its own is out of the query, and says whether it did. */
  private boolean shareOut(Task task) {
    List<Integer> workers =
        roster.isOut(task.machine()) ? roster.members(Roster.Crew.WORKERS) : List.of();
    List<Task> parts = workers.size() < 2 ? List.of() : divide(task, workers);
    if (!parts.isEmpty()) {
      task.replaceBy(parts);
    }
    return !parts.isEmpty();
  }

  private void discard(Task task) {
    if (task.hasBuffer()) {
      drop(List.of(new Message.Target(task.machine(), task.buffer())));
      task.forgetBuffer();
    }
  }

  private void run(List<Task> tasks) {
    Shipment shipment = deliver(tasks);
    if (tasks.stream().map(Task::machine).anyMatch(roster::isWorker)) {
      new StageRun(this, tasks, shipment).finish();
      return;
    }
    List<Lanes.Call> calls = new ArrayList<>();
    for (Task task : tasks) {
      Message.Run run =
          new Message.Run(shipment.fragments().get(calls.size()), newNumber(), task.compacts());
      calls.add(
          new Lanes.Call(
              task.machine(),
              () -> task.finished(run.buffer(), roster.machine(task.machine()).call(run))));
    }
    callAll(calls);
  }

  /** A task that reads ordered rows follows them, since a link keeps no order. */
  private int successor(Task task) {
    return task.branch().feeds().stream()
        .map(feed -> feed.transfer().source())
        .filter(source -> source.ordered() && source.tasks().size() == 1)
        .findFirst()
        .map(source -> source.tasks().get(0).machine())
        .orElseGet(() -> roster.successor(task.branch()));
  }
}
