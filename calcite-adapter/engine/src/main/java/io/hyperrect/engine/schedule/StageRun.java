package io.hyperrect.engine.schedule;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.hyperrect.engine.exchange.BroadcastPartitioner;
import io.hyperrect.engine.machine.Fragment;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Failures;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks that have their inputs, some of them on workers, and sees to it that no worker idles
 * for long while another is behind.
 *
 * <p>An idle worker takes over splits that a scan has not begun. Any other task that is far overdue
 * is divided among the idle workers as a second attempt. The attempt that ends first counts, and
 * the other is dropped.
 */
final class StageRun {
  private static final long POLL_MILLIS = 50;

  /** Splits were dealt so that few rows need move, which is not given up for less. */
  private static final long IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(300);

  /** A task is overdue after so many times what a second attempt should take, and so much more. */
  private static final double OVERDUE_FACTOR = 2;

  private static final long OVERDUE_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Scheduler scheduler;
  private final Roster roster;
  private final boolean sizedByWeight;
  private final long start = System.nanoTime();
  private final Map<Integer, Long> linkNanos;
  private final Map<Integer, Long> runNanos = new HashMap<>();
  private final List<Attempt> open = new ArrayList<>();
  private final BlockingQueue<Outcome> outcomes = new LinkedBlockingQueue<>();
  private final Set<Task> drained = new HashSet<>();
  private final Set<Task> raced = new HashSet<>();
  private @Nullable MachineLostException loss;

  /**
   * The runs of some tasks, which count only together.
   *
   * @param rival the task that they would replace, if this is a second attempt
   */
  private record Attempt(List<Task> tasks, List<Message.Run> runs, @Nullable Task rival) {}

  private record Outcome(Attempt attempt, List<Message.Size> sizes, @Nullable Throwable failure) {}

  /** Starts the tasks, whose inputs the shipment has brought. */
  StageRun(Scheduler scheduler, List<Task> tasks, Shipment shipment) {
    this.scheduler = scheduler;
    roster = scheduler.roster();
    sizedByWeight = isOneExchange(tasks);
    linkNanos = shipment.busyNanos();
    List<Lanes.Call> calls = new ArrayList<>();
    for (Task task : tasks) {
      Message.Run run = run(task, shipment.fragments().get(calls.size()));
      Attempt attempt = new Attempt(List.of(task), List.of(run), null);
      Machine machine = roster.machine(task.machine());
      open.add(attempt);
      calls.add(
          new Lanes.Call(
              task.machine(), () -> carryOut(attempt, () -> List.of(machine.call(run)))));
    }
    Lanes.start(calls, roster, scheduler.environment().threads());
  }

  /** Waits for all tasks. The loss of a machine is thrown once the others have ended. */
  void finish() {
    while (!open.isEmpty()) {
      scheduler.environment().cancellation().check();
      Outcome outcome;
      try {
        outcome = outcomes.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        throw Failures.interrupted(e);
      }
      try {
        if (outcome != null) {
          settle(outcome);
        } else if (loss == null && roster.adapts()) {
          help();
        }
      } catch (MachineLostException lost) {
        roster.lose(lost);
        loss = lost;
      }
    }
    if (loss != null) {
      throw loss;
    } else if (sizedByWeight) {
      roster.observe(Maps.toMap(runNanos.keySet(), this::nanosOf));
    }
  }

  private void settle(Outcome outcome) {
    Attempt attempt = outcome.attempt;
    Task rival = attempt.rival;
    if (!open.removeIf(each -> each.tasks.equals(attempt.tasks))) {
      return;
    } else if (outcome.failure != null) {
      drop(attempt);
      throw Failures.unchecked(outcome.failure);
    }
    Task contested = rival == null ? attempt.tasks.get(0) : rival;
    for (Attempt other : List.copyOf(open)) {
      if (contested.equals(other.rival) || other.tasks.contains(contested)) {
        open.removeIf(each -> each.tasks.equals(other.tasks));
        drop(other);
      }
    }
    // All that is known of one that was overtaken is that it would have taken longer.
    runNanos.put(contested.machine(), (rival == null ? 1 : 2) * elapsed());
    if (rival != null) {
      rival.replaceBy(attempt.tasks);
      roster.warn(contested.machine(), "was late, and others did its work again");
    }
    for (Task task : attempt.tasks) {
      int place = attempt.tasks.indexOf(task);
      scheduler.fed(task);
      scheduler.finished(task, attempt.runs.get(place).buffer(), outcome.sizes.get(place));
    }
  }

  private void help() {
    if (elapsed() < IDLE_NANOS) {
      return;
    }
    List<Integer> idle = new ArrayList<>(roster.members(Roster.Crew.WORKERS));
    idle.removeIf(machine -> !roster.isWorker(machine));
    open.forEach(attempt -> attempt.tasks.forEach(task -> idle.remove((Integer) task.machine())));
    for (Attempt attempt : List.copyOf(open)) {
      Task task = attempt.tasks.get(0);
      if (!idle.isEmpty()
          && attempt.rival == null
          && !raced.contains(task)
          && help(attempt, idle)) {
        return;
      }
    }
  }

  /** Says whether idle workers have been put to some of a first attempt's work. */
  private boolean help(Attempt attempt, List<Integer> idle) {
    Task task = attempt.tasks.get(0);
    if (task.branch().splits().size() > 1 && !drained.contains(task)) {
      return takeSplits(attempt, idle);
    } else if (isOverdue(task, idle)) {
      raced.add(task);
      launch(scheduler.divide(task, idle), task);
      return true;
    }
    return false;
  }

  /** Says whether a worker that was idle now has some of a scan's splits. */
  private boolean takeSplits(Attempt attempt, List<Integer> idle) {
    Task task = attempt.tasks.get(0);
    List<Integer> helper =
        idle.stream()
            .filter(worker -> roster.canRun(worker, task.branch()))
            .max(Comparator.comparingDouble(roster::weight))
            .stream()
            .toList();
    if (helper.isEmpty() || !roster.isWorker(task.machine())) {
      return false;
    }
    Message.Splits given =
        roster.machine(task.machine()).call(new Message.Surrender(attempt.runs.get(0).buffer()));
    if (given.splits().isEmpty()) {
      if (given.underWay()) {
        drained.add(task);
      }
      return false;
    }
    Branch rest = Division.BY_SPLITS.spread(task.branch(), helper, scheduler).get(0);
    Task second = new Task(rest.withSplits(given.splits()), task.compacts());
    task.giveUp(given.splits());
    task.replaceBy(List.of(task, second));
    launch(List.of(second), null);
    return true;
  }

  private boolean isOverdue(Task task, List<Integer> idle) {
    long others =
        idle.stream().filter(runNanos::containsKey).mapToLong(this::nanosOf).max().orElse(0);
    if (others == 0 || !roster.isWorker(task.machine())) {
      return false;
    }
    double share = roster.weight(task.machine()) / idle.stream().mapToDouble(roster::weight).sum();
    return (double) (elapsed() - OVERDUE_NANOS)
        > OVERDUE_FACTOR * Math.max(1, share) * (double) others;
  }

  /** Brings some tasks their inputs and runs them, without waiting. */
  private void launch(List<Task> tasks, @Nullable Task rival) {
    if (tasks.isEmpty()) {
      return;
    }
    Shipment inputs = new Shipment(scheduler, tasks);
    List<Message.Run> runs = new ArrayList<>();
    tasks.forEach(task -> runs.add(run(task, inputs.fragments().get(runs.size()))));
    List<Machine> machines = tasks.stream().map(task -> roster.machine(task.machine())).toList();
    Attempt attempt = new Attempt(tasks, runs, rival);
    open.add(attempt);
    Cancellation cancellation = scheduler.environment().cancellation();
    Supplier<List<Message.Size>> work =
        () -> {
          Background.awaitAll(
              Lanes.start(inputs.calls(), roster, scheduler.environment().threads()), cancellation);
          List<CompletableFuture<Message.Size>> sizes =
              Streams.zip(
                      machines.stream(),
                      runs.stream(),
                      (machine, run) ->
                          CompletableFuture.supplyAsync(
                              () -> machine.call(run), Background.THREADS))
                  .toList();
          Background.awaitAll(sizes, cancellation);
          return sizes.stream().map(CompletableFuture::join).toList();
        };
    Background.THREADS.execute(() -> carryOut(attempt, work));
  }

  private void carryOut(Attempt attempt, Supplier<List<Message.Size>> work) {
    try {
      outcomes.add(new Outcome(attempt, work.get(), null));
    } catch (RuntimeException | Error failure) {
      outcomes.add(new Outcome(attempt, List.of(), failure));
    }
  }

  /** Stops an attempt, and frees what it has received and made. */
  private void drop(Attempt attempt) {
    List<Message.Target> buffers = new ArrayList<>();
    for (Task task : attempt.tasks) {
      Message.Run run = attempt.runs.get(attempt.tasks.indexOf(task));
      Stream.concat(Stream.of(run.buffer()), run.fragment().buffers().values().stream())
          .forEach(buffer -> buffers.add(new Message.Target(task.machine(), buffer)));
    }
    scheduler.drop(buffers);
  }

  private Message.Run run(Task task, Fragment fragment) {
    return new Message.Run(fragment, scheduler.newNumber(), task.compacts());
  }

  /** How long a machine took to receive its inputs and to run its tasks. */
  private long nanosOf(int machine) {
    return linkNanos.getOrDefault(machine, 0L) + runNanos.getOrDefault(machine, 0L);
  }

  private long elapsed() {
    return System.nanoTime() - start;
  }

  /**
   * Whether the tasks are all the partitions of one exchange, and so were sized to end together.
   */
  private static boolean isOneExchange(List<Task> tasks) {
    return tasks.size() > 1
        && tasks.get(0).branch().feeds().stream()
            .map(Feed::transfer)
            .anyMatch(
                transfer ->
                    !(transfer.partitioner() instanceof BroadcastPartitioner)
                        && transfer.readers().equals(tasks));
  }
}
