package io.hyperrect.remote.worker;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.plan.KeptParts;
import io.hyperrect.engine.plan.codec.EvaluationContext;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.StallMeter;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.engine.schedule.cost.JoinSpeed;
import io.hyperrect.remote.exchange.Heartbeat;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.SessionSetup;
import io.hyperrect.remote.exchange.WorkerInfo;
import io.hyperrect.remote.grid.GridNode;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.apache.calcite.adapter.java.JavaTypeFactory;

/** Answers a worker's requests. Whatever goes wrong becomes a reply, and harms no other query. */
final class Dispatcher implements GridNode.Handler {
  private final String id = UUID.randomUUID().toString();
  private final WorkerOptions options;
  private final Threads threads;
  private final WorkerFiles files;
  private final Map<String, JavaTypeFactory> typeFactories = new HashMap<>();
  private final StallMeter stalls = StallMeter.start();
  private final Sessions sessions = new Sessions();
  private volatile CompletableFuture<GridNode> node = new CompletableFuture<>();
  private volatile boolean leaving;
  private volatile Measures measures = new Measures(0, 0);

  private record Measures(double linkRate, double joinSpeed) {}

  Dispatcher(WorkerOptions options) {
    this.options = options;
    this.threads = new Threads(options.threads());
    Path folder = options.dataRoot();
    files =
        new WorkerFiles(
            folder == null ? null : new DataRoot(folder), new KeptParts(options.memory()));
    options
        .typeFactories()
        .forEach(types -> typeFactories.put(EvaluationContext.signature(types), types));
  }

  /** Says which node the requests come through. Its port opens a little before it is ready. */
  void attach(GridNode started) {
    node.complete(started);
  }

  void close() {
    detach();
    stalls.close();
    files.kept().close();
  }

  /** Turns new queries away, and tells those that are running to let this worker go. */
  void leave() {
    leaving = true;
    sessions.wakeAll();
  }

  int queries() {
    return sessions.count();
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

  @Override
  public void refused(String reason) {
    options.listener().refused(reason);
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
      case HELLO -> node.thenApply(own -> leaving ? Request.gone("it is stopping") : describe(own));
      case PROBE -> CompletableFuture.completedFuture(Request.done());
      case MEASURE -> node.thenApplyAsync(own -> measure(own, in.getDouble()), Background.THREADS);
      case OPEN -> CompletableFuture.supplyAsync(() -> open(in), Background.THREADS);
      default -> inSession(request, UUID.fromString(in.getString()), in);
    };
  }

  private CompletableFuture<FrameWriter> inSession(Request request, UUID key, FrameReader in) {
    WorkerSession session = sessions.get(key);
    if (session == null) {
      return CompletableFuture.completedFuture(WorkerSession.gone());
    } else if (request == Request.HOLD) {
      CompletableFuture<FrameWriter> reply = sessions.renew(key).thenApply(due -> heartbeat());
      Background.onFailure(reply, cancelled -> sessions.close(key, true));
      return reply;
    } else if (request == Request.CALL) {
      return session.answer(in);
    } else if (request == Request.MEET) {
      session.meet(in.getList(() -> HostAndPort.fromString(in.getString())));
    } else {
      sessions.close(key, false);
    }
    return CompletableFuture.completedFuture(Request.done());
  }

  private FrameWriter heartbeat() {
    CompletableFuture<GridNode> own = node;
    return new Heartbeat(stalls.pace(), leaving, own.isDone() ? own.join().members() : List.of())
        .write(Request.done());
  }

  private FrameWriter open(FrameReader in) {
    UUID key = UUID.fromString(in.getString());
    sessions.add(
        key, new WorkerSession(key, SessionSetup.read(in, typeFactories), options, threads, files));
    return Request.done();
  }

  private synchronized FrameWriter measure(GridNode own, double linkRate) {
    measures = new Measures(linkRate, JoinSpeed.measure(options.memory(), threads));
    return describe(own);
  }

  private FrameWriter describe(GridNode own) {
    Budget budget = options.memory().budget();
    Measures known = measures;
    DataRoot root = files.root();
    return new WorkerInfo(
            id,
            own.address(),
            own.members(),
            options.statedCost(),
            options.statedSpeed(),
            known.linkRate,
            known.joinSpeed,
            stalls.pace(),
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
    HyperrectException error = options.errors().apply(Background.cause(failure));
    if (!(failure instanceof CancellationException)) {
      refused(String.valueOf(error.getMessage()));
    }
    return Request.failed(error);
  }
}
