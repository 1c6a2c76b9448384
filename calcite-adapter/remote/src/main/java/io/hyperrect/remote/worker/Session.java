package io.hyperrect.remote.worker;

import static java.util.Objects.requireNonNull;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.file.PieceReader;
import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.machine.TaskSpec;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.engine.statistics.AtomStatistics;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.remote.exchange.Inlet;
import io.hyperrect.remote.exchange.Outbox;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.Shuffle;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.Endpoint;
import io.hyperrect.remote.plan.JoinPlan;
import io.hyperrect.remote.plan.Scan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A worker's part in one attempt at a join: it reads its pieces, and runs its tasks as a simulated
 * machine would. It keeps no piece between the survey and the sending, since the files replay them.
 */
final class Session implements Cancellation {
  private final UUID id;
  private final JoinPlan plan;
  private final WorkerOptions options;
  private final JoinEnvironment environment;
  private final Workspace workspace;

  /** The results of its tasks, if they stay here. */
  private final @Nullable Store results;

  /** This worker's rows of each atom that an earlier round has left. */
  private final SortedMap<Integer, Pieces> kept;

  private final List<Scan.Reader> readers = new ArrayList<>();
  private final Map<Integer, Running> tasks = new ConcurrentHashMap<>();
  private final Map<Integer, Inlet> inlets = new ConcurrentHashMap<>();
  private final Inlet own = Inlet.of(task -> running(task).task);
  private volatile @Nullable RoutingPlan routing;
  private volatile boolean closed;

  private record Running(Task task, Outlet outlet) {}

  Session(
      UUID id,
      JoinPlan plan,
      SortedMap<Integer, Pieces> kept,
      WorkerOptions options,
      Threads threads,
      @Nullable DataRoot root) {
    this.id = id;
    this.plan = plan;
    this.kept = kept;
    this.options = options;
    Set<Optimization> disabled = plan.routing().disabled();
    ExpressionCompiler expressions =
        new ExpressionCompiler(
            plan.dialect().newCode(),
            plan.dialect(),
            !disabled.contains(Optimization.VECTOR_KERNELS));
    environment = new JoinEnvironment(threads, this, expressions, disabled);
    if (root != null) {
      for (Scan scan : plan.scans()) {
        PieceReader file = root.open(scan.recipe(), scan.path());
        readers.add(
            scan.open(
                (piece, columns) -> file.scan(piece, columns, List.of(), this::check),
                environment));
      }
    }
    workspace = new Workspace(options.memory(), disabled.contains(Optimization.IN_MEMORY));
    results = plan.keeps() ? workspace.store() : null;
  }

  /** Answers one of the requests that come between opening and closing. */
  CompletableFuture<FrameWriter> answer(Request request, FrameReader in) {
    return switch (request) {
      case SURVEY -> CompletableFuture.supplyAsync(() -> survey(in), Background.THREADS);
      case ASSIGN -> CompletableFuture.completedFuture(assign(in));
      case SEND -> CompletableFuture.supplyAsync(() -> send(in), Background.THREADS);
      case DELIVER -> {
        Outbox.unpack(in, own);
        yield CompletableFuture.completedFuture(Request.done());
      }
      case START -> CompletableFuture.completedFuture(start(running(in.getInt()).task));
      case FETCH -> running(in.getInt()).outlet.fetch();
      default -> throw new IllegalArgumentException(request.name());
    };
  }

  @Override
  public void check() {
    if (closed) {
      throw stopped();
    }
  }

  /** The rows that its tasks have left for a later round, which closes them. */
  @Nullable Pieces results() {
    return results;
  }

  boolean isClosed() {
    return closed;
  }

  synchronized void close() {
    closed = true;
    for (Running running : tasks.values()) {
      running.task.cancel();
      running.outlet.failed(stopped());
    }
    tasks.clear();
    workspace.close();
  }

  private FrameWriter survey(FrameReader in) {
    FrameWriter out = Request.done();
    kept.forEach(
        (atom, rows) -> {
          AtomStatistics statistics = new AtomStatistics(plan.spec(), atom, plan.routing());
          statistics.addAll(rows, environment.threads(), this);
          out.putBytes(statistics.toBytes());
        });
    for (int index = 0; index < readers.size(); index++) {
      Scan.Reader reader = readers.get(index);
      int[] pieces = in.getInts();
      List<AtomStatistics> atoms =
          plan.scans().get(index).atoms().stream()
              .map(atom -> new AtomStatistics(plan.spec(), atom, plan.routing()))
              .toList();
      environment
          .threads()
          .forEach(
              pieces.length,
              i ->
                  reader.read(
                      pieces[i],
                      (rows, piece, offset) -> atoms.forEach(each -> each.add(rows, piece, offset)),
                      count -> {}));
      atoms.forEach(atom -> out.putBytes(atom.toBytes()));
    }
    return out;
  }

  private synchronized FrameWriter assign(FrameReader in) {
    check();
    RoutingPlan assigned = RoutingPlan.fromBytes(in.getBytes());
    routing = assigned;
    int attempt = in.getInt();
    for (int number : in.getInts()) {
      TaskSpec spec =
          new TaskSpec(plan.spec(), assigned.tasks().get(number).box(), attempt, plan.measured());
      Outlet outlet = new Outlet(results);
      Task task = new SimulatedMachine(options.memory()).open(spec, environment, outlet);
      tasks.put(number, new Running(task, outlet));
      inlets.put(number, own);
    }
    int peers = in.getCount();
    long capacity = Shuffle.outboxBytes(options.memory().budget().limit(), peers);
    for (int peer = 0; peer < peers; peer++) {
      Endpoint endpoint =
          new Endpoint(HostAndPort.fromString(in.getString()), options.identity(), plan.timeout());
      Outbox outbox = new Outbox(endpoint, id, capacity, this);
      for (int number : in.getInts()) {
        inlets.put(number, outbox);
      }
    }
    return Request.done();
  }

  private FrameWriter send(FrameReader in) {
    Shuffle shuffle = new Shuffle(plan.spec(), requireNonNull(routing), this);
    for (int scan = 0; scan < readers.size(); scan++) {
      shuffle.add(
          plan.scans().get(scan), readers.get(scan), in.getInts(), options.threads(), inlets);
    }
    kept.forEach((atom, rows) -> shuffle.add(List.of(atom), rows, inlets));
    shuffle.run();
    kept.values().forEach(Pieces::close);
    return Request.done();
  }

  private static FrameWriter start(Task task) {
    Task.Received received = task.received();
    task.start();
    return Request.done()
        .putLong(received.rows())
        .putLong(received.bytes())
        .putLong(received.savedBytes());
  }

  private Running running(int task) {
    Running running = tasks.get(task);
    if (running == null) {
      throw FrameReader.corrupt("it is for task " + task + ", which is not here");
    }
    return running;
  }

  private static HyperrectException stopped() {
    return new HyperrectException(ErrorCode.CANCELLED, "The query was stopped");
  }
}
