package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.join.JoinEnvironment;
import io.hyperrect.engine.machine.Task;
import io.hyperrect.engine.memory.Pieces;
import io.hyperrect.engine.routing.RoutingPlan;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.statistics.AtomStatistics;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.remote.exchange.Inlet;
import io.hyperrect.remote.exchange.Outbox;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.Shuffle;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.plan.JoinPlan;
import io.hyperrect.remote.plan.Scan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * One attempt to bring some tasks their rows: a session on each worker that is left. Nothing of it
 * is used again once it has failed, so no task can get a row twice.
 */
final class Attempt implements Cancellation {
  private final UUID id = UUID.randomUUID();
  private final int number;
  private final JoinPlan plan;
  private final Roster roster;
  private final List<SharedTable> shared;
  private final JoinEnvironment environment;
  private final Cancellation round;
  private final List<Integer> machines;
  private final List<Integer> workers;
  private final Map<Integer, List<List<Integer>>> hands;
  private final CompletableFuture<Boolean> closed = new CompletableFuture<>();

  Attempt(
      int number,
      JoinPlan plan,
      Roster roster,
      List<SharedTable> shared,
      JoinEnvironment environment) {
    this.number = number;
    this.plan = plan;
    this.roster = roster;
    this.shared = shared;
    this.round = environment.cancellation();
    this.environment = environment.withCancellation(this);
    this.machines = roster.machinesLeft();
    this.workers = machines.stream().filter(each -> !roster.isCoordinator(each)).toList();
    this.hands = roster.deal(plan.scans(), workers);
  }

  /** The name of its sessions. */
  UUID id() {
    return id;
  }

  int number() {
    return number;
  }

  /** Those that were left when it began. */
  List<Integer> machines() {
    return machines;
  }

  /** Tells the workers of the join. */
  void open() {
    Background.awaitAll(workers.stream().map(this::open).toList(), this);
  }

  /** The statistics of the atoms that the workers have, by atom. */
  Map<Integer, AtomStatistics> survey() {
    Map<Integer, AtomStatistics> atoms = new HashMap<>();
    List<Integer> all = new ArrayList<>(plan.kept().keySet());
    all.addAll(SharedTable.atomsOf(shared));
    all.forEach(atom -> atoms.put(atom, new AtomStatistics(plan.spec(), atom, plan.routing())));
    Map<Integer, CompletableFuture<FrameReader>> replies = askSenders(Request.SURVEY);
    Background.awaitAll(List.copyOf(replies.values()), this);
    replies.forEach(
        (worker, reply) ->
            all.stream()
                .limit(hands.containsKey(worker) ? all.size() : plan.kept().size())
                .map(atoms::get)
                .forEach(atom -> atom.mergeBytes(reply.join().getBytes())));
    for (SharedTable table : hands.isEmpty() ? shared : List.<SharedTable>of()) {
      Scan.Reader reader = table.open(environment);
      List<AtomStatistics> own = table.scan().atoms().stream().map(atoms::get).toList();
      Pieces.Visitor visitor =
          (rows, piece, offset) -> own.forEach(atom -> atom.add(rows, piece, offset));
      environment
          .threads()
          .forEach(table.scan().pieces().size(), piece -> reader.read(piece, visitor, count -> {}));
    }
    return atoms;
  }

  /**
   * Returns once the tasks have all their rows.
   *
   * @param remote the tasks of each worker that has some
   * @param own the coordinator's tasks, which are open
   * @param held the atoms that the coordinator holds
   * @param memory its budget
   */
  void send(
      RoutingPlan routing,
      Map<Integer, List<Integer>> remote,
      Map<Integer, Task> own,
      Map<Integer, Pieces> held,
      long memory) {
    byte[] routes = routing.toBytes();
    Background.awaitAll(
        workers.stream()
            .map(worker -> ask(Request.ASSIGN, worker, out -> assign(routes, remote, worker, out)))
            .toList(),
        this);
    Map<Integer, Inlet> here = new HashMap<>();
    Inlet ownInlet = Inlet.of(own::get);
    own.keySet().forEach(task -> here.put(task, ownInlet));
    Map<Integer, Inlet> all = new HashMap<>(here);
    long capacity = Shuffle.outboxBytes(memory, remote.size());
    remote.forEach(
        (worker, tasks) -> {
          Outbox outbox = new Outbox(roster.worker(worker).endpoint(), id, capacity, this);
          tasks.forEach(task -> all.put(task, outbox));
        });
    Shuffle shuffle = new Shuffle(plan.spec(), routing, this);
    held.forEach((atom, rows) -> shuffle.add(List.of(atom), rows, all));
    // No worker can call the coordinator, which therefore reads the files for its own tasks.
    for (SharedTable table : shared) {
      shuffle.add(
          table.scan(),
          table.open(environment),
          table.allPieces(),
          environment.threads().size(),
          hands.isEmpty() ? all : here);
    }
    List<CompletableFuture<?>> senders = new ArrayList<>();
    senders.addAll(remote.isEmpty() ? List.of() : askSenders(Request.SEND).values());
    senders.add(Background.run(shuffle::run));
    Background.awaitAll(senders, this);
  }

  /** Asks a worker about one of its tasks, and waits for the reply. */
  FrameReader call(Request request, int worker, int task) {
    return Background.await(ask(request, worker, out -> out.putInt(task)), this);
  }

  @Override
  public void check() {
    round.check();
    if (closed.isDone()) {
      throw new HyperrectException(ErrorCode.CANCELLED, "The attempt was given up");
    }
  }

  /** Ends the sessions, with all that they hold. It does not wait. */
  void close() {
    closed.complete(true);
  }

  /** A session is closed only once it is open, since one request can overtake another. */
  private CompletableFuture<?> open(int worker) {
    CompletableFuture<?> opened = ask(Request.OPEN, worker, plan::write);
    CompletableFuture<?> unused =
        CompletableFuture.allOf(opened, closed)
            .thenCompose(both -> ask(Request.CLOSE, worker, out -> {}));
    return opened.thenRun(() -> hold(worker));
  }

  /** Renews the session's lease. If the worker is lost, the next request to it finds that out. */
  private void hold(int worker) {
    if (!closed.isDone()) {
      CompletableFuture<?> unused =
          ask(Request.HOLD, worker, out -> {}).thenRun(() -> hold(worker));
    }
  }

  private void assign(
      byte[] routes, Map<Integer, List<Integer>> remote, int worker, FrameWriter out) {
    write(remote.getOrDefault(worker, List.of()), out.putBytes(routes).putInt(number));
    out.putCount(remote.size() - (remote.containsKey(worker) ? 1 : 0));
    remote.forEach(
        (peer, tasks) -> {
          if (peer != worker) {
            write(tasks, out.putString(roster.worker(peer).info().address().toString()));
          }
        });
  }

  /** Asks each worker that has rows, and tells it its pieces. */
  private Map<Integer, CompletableFuture<FrameReader>> askSenders(Request request) {
    Map<Integer, CompletableFuture<FrameReader>> replies = new TreeMap<>();
    for (int worker : plan.kept().isEmpty() ? hands.keySet() : workers) {
      List<List<Integer>> hand = hands.getOrDefault(worker, List.of());
      replies.put(worker, ask(request, worker, out -> hand.forEach(each -> write(each, out))));
    }
    return replies;
  }

  private CompletableFuture<FrameReader> ask(
      Request request, int worker, Consumer<FrameWriter> arguments) {
    return request.send(roster.worker(worker).endpoint(), id, arguments);
  }

  private static void write(List<Integer> numbers, FrameWriter out) {
    out.putInts(numbers.stream().mapToInt(Integer::intValue).toArray(), numbers.size());
  }
}
