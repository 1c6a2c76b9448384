package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.coordinator.RoundContext;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.routing.PlannedTask;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.engine.routing.RoutingPlanner;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.statistics.AtomStatistics;
import io.hyperrect.engine.wire.BatchCodec;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.model.JoinWork;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSizes;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.WorkerLostException;
import io.hyperrect.remote.plan.JoinPlan;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One join's round on remote machines: survey, plan, send, and gather.
 *
 * <p>The routing plan is made once. If a worker is lost while rows are moving, every task that has
 * not started gets its rows anew in another {@link Attempt}; if it is lost later, only its own
 * unfinished tasks do. Either way its boxes go to the machines that would finish them first. One of
 * {@link SeveralRounds} fails with the loss instead.
 */
final class RemoteRound {
  private static final long POLL_MILLIS = 50;

  private final JoinPlan plan;
  private final JoinSizes estimate;
  private final Roster roster;
  private final List<SharedTable> shared;
  private final Map<Integer, Pieces> held = new TreeMap<>();
  private final RoundContext context;
  private final JoinEnvironment environment;
  private final Workspace workspace;
  private final List<Attempt> attempts = new ArrayList<>();
  private final List<Task> ownTasks = new ArrayList<>();
  private final BlockingQueue<RemoteTask> waiting = new LinkedBlockingQueue<>();

  /** The attempt that has not yet been given tasks, if there is one. */
  private @Nullable Attempt fresh;

  private volatile boolean closed;

  /** The round becomes another owner of the held atoms. */
  RemoteRound(
      JoinPlan plan,
      JoinSizes estimate,
      Roster roster,
      List<SharedTable> shared,
      Map<Integer, Pieces> held,
      RoundContext context) {
    this.plan = plan;
    this.estimate = estimate;
    this.roster = roster;
    this.shared = shared;
    this.context = context;
    this.environment = context.environment().withCancellation(this::check);
    this.workspace = new Workspace(context.options().memory(), false);
    held.forEach((atom, rows) -> this.held.put(atom, rows.retain()));
  }

  /**
   * Plans the round, and leaves it running. If it keeps its results, the stream has no rows, and
   * the caller closes the round once a later one has taken them.
   */
  BatchStream start() {
    try {
      List<AtomStatistics> atoms = survey();
      Workload workload =
          new Workload(
              plan.spec().shape(), atoms.stream().map(each -> (double) each.bytes()).toList());
      List<Double> atomRows = atoms.stream().map(each -> (double) each.rows()).toList();
      double rows = Effort.of(plan.spec(), estimate, atomRows).enumeratedRows();
      Machines machines = roster.machines(new JoinWork(workload, rows));
      RoutingPlan routing =
          RoutingPlanner.plan(plan.spec(), atoms, machines, context.options().tiling());
      RoundContext.Results results = context.results(routing.tasks().size());
      boolean aggregates = plan.spec().aggregation() != null;
      // The rows of a listing are remembered only where a task can be done again.
      Allowance allowance = new Allowance(workspace.budget(), aggregates || plan.isOnlyRound());
      Runnable atEnd = plan.keeps() ? () -> {} : this::close;
      List<RemoteTask> tasks = new ArrayList<>();
      for (PlannedTask planned : routing.tasks()) {
        int number = tasks.size();
        Gatherer gatherer =
            new Gatherer(results.sink(number), aggregates, allowance, workspace, this::check);
        tasks.add(new RemoteTask(number, planned, gatherer, atEnd));
      }
      waiting.addAll(tasks);
      Background.onFailure(
          Background.run(() -> supervise(routing, machines, tasks)),
          failure -> abort(results.sink(0)::failed, failure));
      return results.stream(List.copyOf(tasks), machines, () -> asRun(routing, tasks));
    } catch (RuntimeException | Error failure) {
      close();
      throw failure;
    }
  }

  /** The sessions that have the results which it kept. */
  synchronized UUID session() {
    return attempts.get(0).id();
  }

  private List<AtomStatistics> survey() {
    Map<Integer, AtomStatistics> atoms = new TreeMap<>(persist(Attempt::survey));
    held.forEach(
        (atom, rows) -> {
          AtomStatistics statistics = new AtomStatistics(plan.spec(), atom, plan.routing());
          statistics.expect(rows.rowCount());
          statistics.addAll(rows, environment.threads(), this::check);
          atoms.put(atom, statistics);
        });
    return List.copyOf(atoms.values());
  }

  /** Does a step in the fresh attempt, and again in another each time that a worker is lost. */
  private <T> T persist(Function<Attempt, T> step) {
    while (true) {
      Attempt attempt = fresh;
      try {
        if (attempt == null) {
          attempt = newAttempt();
          attempt.open();
        }
        fresh = attempt;
        return step.apply(attempt);
      } catch (WorkerLostException loss) {
        carryOnWithout(loss);
        fresh = null;
        if (attempt != null) {
          attempt.close();
        }
      }
    }
  }

  /** The rows that a lost worker kept are lost with it, so only a lone round can go on. */
  private void carryOnWithout(WorkerLostException loss) {
    if (!plan.isOnlyRound()) {
      throw loss;
    }
    roster.lose(loss);
  }

  private synchronized Attempt newAttempt() {
    check();
    Attempt attempt = new Attempt(attempts.size() + 1, plan, roster, shared, environment);
    attempts.add(attempt);
    return attempt;
  }

  /** Gives out the tasks that wait for a machine, until the round is closed. */
  private void supervise(RoutingPlan routing, Machines machines, List<RemoteTask> all) {
    while (true) {
      check();
      List<RemoteTask> tasks = nextWaiting();
      if (!tasks.isEmpty()) {
        persist(attempt -> launch(attempt, routing, machines, tasks, all));
        fresh = null;
      }
    }
  }

  private List<RemoteTask> nextWaiting() {
    List<RemoteTask> tasks = new ArrayList<>();
    try {
      // A worker's tasks are lost together, and should be sent their rows together.
      for (RemoteTask task = waiting.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
          task != null;
          task = waiting.poll(fresh == null ? POLL_MILLIS : 0, TimeUnit.MILLISECONDS)) {
        tasks.add(task);
      }
    } catch (InterruptedException e) {
      throw Failures.interrupted(e);
    }
    return tasks;
  }

  private Attempt launch(
      Attempt attempt,
      RoutingPlan routing,
      Machines machines,
      List<RemoteTask> tasks,
      List<RemoteTask> all) {
    Map<Integer, List<Integer>> remote = new TreeMap<>();
    Map<Integer, Task> own = new HashMap<>();
    for (RemoteTask task : tasks) {
      if (!attempt.machines().contains(task.machine())) {
        task.moveTo(leastLoaded(task, attempt.machines(), machines, all));
      }
      if (roster.isCoordinator(task.machine())) {
        own.put(task.number(), openHere(task, attempt));
      } else {
        remote.computeIfAbsent(task.machine(), worker -> new ArrayList<>()).add(task.number());
      }
    }
    try {
      attempt.send(routing, remote, own, held, workspace.budget().limit());
    } catch (WorkerLostException loss) {
      own.values().forEach(Task::cancel);
      throw loss;
    }
    for (RemoteTask task : tasks) {
      Task here = own.get(task.number());
      if (here == null) {
        Background.onFailure(
            Background.run(() -> gather(attempt, task)),
            failure -> abort(task.gatherer()::failed, failure));
      } else {
        task.setReceived(here.received());
        here.start();
      }
    }
    return attempt;
  }

  private static int leastLoaded(
      RemoteTask task, List<Integer> left, Machines machines, List<RemoteTask> all) {
    return left.stream()
        .min(
            Comparator.comparingDouble(
                machine ->
                    all.stream()
                        .filter(each -> each.equals(task) || each.machine() == machine)
                        .map(RemoteTask::planned)
                        .mapToDouble(
                            each ->
                                machines
                                    .get(machine)
                                    .cost()
                                    .cost(each.predictedBytes(), each.box().volume()))
                        .sum()))
        .orElseThrow();
  }

  private synchronized Task openHere(RemoteTask task, Attempt attempt) {
    check();
    TaskSpec spec =
        new TaskSpec(plan.spec(), task.planned().box(), attempt.number(), plan.measured());
    Task opened = context.ownMachine().open(spec, environment, task.gatherer().direct());
    ownTasks.add(opened);
    return opened;
  }

  /** Starts a task on its worker, and passes its results on. */
  private void gather(Attempt attempt, RemoteTask task) {
    try {
      FrameReader received = attempt.call(Request.START, task.machine(), task.number());
      task.setReceived(
          new Task.Received(received.getLong(), received.getLong(), received.getLong()));
      while (true) {
        FrameReader reply = attempt.call(Request.FETCH, task.machine(), task.number());
        reply.getList(() -> BatchCodec.read(reply)).forEach(task.gatherer()::add);
        if (reply.getBoolean()) {
          task.gatherer().finish(reply.getLong(), reply.getLong());
          return;
        }
      }
    } catch (WorkerLostException loss) {
      carryOnWithout(loss);
      task.gatherer().restart(loss);
      waiting.add(task);
    }
  }

  /** The plan, with each task on the machine that had it last. */
  private static RoutingPlan asRun(RoutingPlan routing, List<RemoteTask> tasks) {
    return routing.withTasks(tasks.stream().map(RemoteTask::planned).toList());
  }

  /** Frees the workers at once, since the reader of the result may be a long time coming. */
  private void abort(Consumer<Throwable> report, Throwable failure) {
    if (!closed) {
      report.accept(failure);
      close();
    }
  }

  private void check() {
    context.environment().cancellation().check();
    if (closed) {
      throw new HyperrectException(ErrorCode.CANCELLED, "The join was stopped");
    }
  }

  synchronized void close() {
    if (!closed) {
      closed = true;
      attempts.forEach(Attempt::close);
      ownTasks.forEach(Task::cancel);
      held.values().forEach(Pieces::close);
      workspace.close();
    }
  }
}
