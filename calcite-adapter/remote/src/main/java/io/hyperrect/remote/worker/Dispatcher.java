package io.hyperrect.remote.worker;

import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.remote.exchange.JoinSpeed;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.GridNode;
import io.hyperrect.remote.grid.WorkerLostException;
import io.hyperrect.remote.plan.Dialect;
import io.hyperrect.remote.plan.JoinPlan;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.jspecify.annotations.Nullable;

/** Answers a worker's requests. Whatever goes wrong becomes a reply, and harms no other query. */
final class Dispatcher implements GridNode.Handler {
  /** A coordinator that dies between opening a session and holding it leaves it for this long. */
  private static final long UNHELD_SECONDS = 20;

  private final String id = UUID.randomUUID().toString();
  private final WorkerOptions options;
  private final Threads threads;
  private final @Nullable DataRoot root;
  private final Map<String, JavaTypeFactory> typeFactories = new HashMap<>();
  private final Map<UUID, Session> sessions = new ConcurrentHashMap<>();
  private volatile CompletableFuture<GridNode> node = new CompletableFuture<>();
  private volatile Measures measures = new Measures(0, 0);

  private record Measures(double linkRate, double joinSpeed) {}

  Dispatcher(WorkerOptions options) {
    this.options = options;
    this.threads = new Threads(options.threads());
    Path folder = options.dataRoot();
    this.root = folder == null ? null : new DataRoot(folder);
    options.typeFactories().forEach(types -> typeFactories.put(Dialect.signature(types), types));
  }

  /** Says which node the requests come through. Its port opens a little before it is ready. */
  void attach(GridNode started) {
    node.complete(started);
  }

  /** Ends all sessions, since their node has stopped. */
  void detach() {
    node = new CompletableFuture<>();
    sessions.keySet().forEach(this::close);
  }

  @Override
  public CompletableFuture<byte[]> answer(byte[] request) {
    CompletableFuture<FrameWriter> work = startOrFail(request);
    CompletableFuture<byte[]> reply =
        work.handle((done, failure) -> (failure == null ? done : refusal(failure)).finish());
    Background.onFailure(reply, cancelled -> work.cancel(false));
    return reply;
  }

  private CompletableFuture<FrameWriter> startOrFail(byte[] request) {
    try {
      FrameReader in = new FrameReader(request);
      return start(Request.read(in), in);
    } catch (RuntimeException | Error failure) {
      return CompletableFuture.failedFuture(failure);
    }
  }

  private CompletableFuture<FrameWriter> start(Request request, FrameReader in) {
    return switch (request) {
      case HELLO -> node.thenApply(this::describe);
      case PROBE -> CompletableFuture.completedFuture(Request.done());
      case MEASURE -> node.thenApplyAsync(own -> measure(own, in.getDouble()), Background.THREADS);
      case OPEN -> CompletableFuture.supplyAsync(() -> open(in), Background.THREADS);
      default -> inSession(request, UUID.fromString(in.getString()), in);
    };
  }

  private CompletableFuture<FrameWriter> inSession(Request request, UUID key, FrameReader in) {
    Session session = sessions.get(key);
    if (session == null) {
      return CompletableFuture.completedFuture(Request.gone());
    } else if (request == Request.HOLD) {
      session.hold();
      CompletableFuture<FrameWriter> never = new CompletableFuture<>();
      Background.onFailure(never, cancelled -> close(key));
      return never;
    }
    return CompletableFuture.completedFuture(session)
        .thenCompose(own -> own.answer(request, in))
        .exceptionally(failure -> session.isClosed() ? Request.gone() : refusal(failure));
  }

  private FrameWriter open(FrameReader in) {
    UUID key = UUID.fromString(in.getString());
    sessions.put(key, new Session(key, JoinPlan.read(in, typeFactories), options, threads, root));
    CompletableFuture.delayedExecutor(UNHELD_SECONDS, TimeUnit.SECONDS, Background.THREADS)
        .execute(() -> closeUnlessHeld(key));
    return Request.done();
  }

  private void closeUnlessHeld(UUID key) {
    Session session = sessions.get(key);
    if (session != null && !session.isHeld()) {
      close(key);
    }
  }

  private void close(UUID key) {
    Session session = sessions.remove(key);
    if (session != null) {
      session.close();
    }
  }

  private synchronized FrameWriter measure(GridNode own, double linkRate) {
    measures =
        new Measures(linkRate, JoinSpeed.measure(new SimulatedMachine(options.memory()), threads));
    return describe(own);
  }

  private FrameWriter describe(GridNode own) {
    Budget budget = options.memory().budget();
    Measures known = measures;
    return new WorkerInfo(
            id,
            own.address(),
            own.members(),
            options.statedCost(),
            options.statedSpeed(),
            known.linkRate,
            known.joinSpeed,
            options.threads(),
            budget.limit(),
            budget.usage().usedBytes(),
            budget.usage().writtenBytes(),
            sessions.size(),
            root == null ? List.of() : root.names(),
            List.copyOf(typeFactories.keySet()))
        .write(Request.done());
  }

  private FrameWriter refusal(Throwable failure) {
    Throwable cause = Background.cause(failure);
    return cause instanceof WorkerLostException peer
        ? Request.lost(peer)
        : Request.failed(options.errors().apply(cause));
  }
}
