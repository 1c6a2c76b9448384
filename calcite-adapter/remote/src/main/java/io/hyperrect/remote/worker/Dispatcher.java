package io.hyperrect.remote.worker;

import io.hyperrect.engine.machine.SimulatedMachine;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Pieces;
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
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.jspecify.annotations.Nullable;

/** Answers a worker's requests. Whatever goes wrong becomes a reply, and harms no other query. */
final class Dispatcher implements GridNode.Handler {
  private final String id = UUID.randomUUID().toString();
  private final WorkerOptions options;
  private final Threads threads;
  private final @Nullable DataRoot root;
  private final Map<String, JavaTypeFactory> typeFactories = new HashMap<>();
  private final Sessions sessions = new Sessions();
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
    sessions.closeAll();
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
      CompletableFuture<FrameWriter> reply = sessions.renew(key).thenApply(due -> Request.done());
      Background.onFailure(reply, cancelled -> sessions.close(key));
      return reply;
    } else if (request == Request.CLOSE) {
      sessions.close(key);
      return CompletableFuture.completedFuture(Request.done());
    }
    return CompletableFuture.completedFuture(session)
        .thenCompose(own -> own.answer(request, in))
        .exceptionally(failure -> session.isClosed() ? Request.gone() : refusal(failure));
  }

  private FrameWriter open(FrameReader in) {
    UUID key = UUID.fromString(in.getString());
    JoinPlan plan = JoinPlan.read(in, typeFactories);
    SortedMap<Integer, Pieces> kept = new TreeMap<>();
    for (Map.Entry<Integer, UUID> atom : plan.kept().entrySet()) {
      Session earlier = sessions.get(atom.getValue());
      Pieces rows = earlier == null ? null : earlier.results();
      if (rows == null) {
        return Request.gone();
      }
      kept.put(atom.getKey(), rows);
    }
    sessions.add(key, new Session(key, plan, kept, options, threads, root));
    return Request.done();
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
            sessions.count(),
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
