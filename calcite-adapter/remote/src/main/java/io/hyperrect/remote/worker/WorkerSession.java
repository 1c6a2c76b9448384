package io.hyperrect.remote.worker;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.expression.ExpressionCompiler;
import io.hyperrect.engine.machine.LocalMachine;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.plan.SharedFiles;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.runtime.Threads;
import io.hyperrect.engine.schedule.Cluster;
import io.hyperrect.remote.exchange.MessageCodec;
import io.hyperrect.remote.exchange.RemoteMachine;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.exchange.SessionSetup;
import io.hyperrect.remote.grid.Endpoint;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.util.Util;

/** A worker's part in one query: a machine of its own, and the way to the other workers'. */
final class WorkerSession {
  private final UUID id;
  private final SessionSetup setup;
  private final WorkerOptions options;
  private final MessageCodec codec;
  private final LocalMachine machine;
  private final List<Machine> peers = new CopyOnWriteArrayList<>();
  private final List<HostAndPort> addresses = new CopyOnWriteArrayList<>();
  private final Set<Integer> missed = ConcurrentHashMap.newKeySet();
  private final AtomicBoolean failed = new AtomicBoolean();
  private final long startNanos = System.nanoTime();
  private volatile boolean closed;

  WorkerSession(
      UUID id, SessionSetup setup, WorkerOptions options, Threads threads, SharedFiles files) {
    this.id = id;
    this.setup = setup;
    this.options = options;
    Cluster.QuerySetup query = setup.query();
    Set<Optimization> disabled = query.disabled();
    ExpressionCompiler expressions =
        new ExpressionCompiler(
            query.context().newCode(),
            query.context(),
            !disabled.contains(Optimization.VECTOR_KERNELS));
    codec = new MessageCodec(query);
    machine =
        new LocalMachine(
            new Environment(threads, this::check, expressions, disabled),
            new Workspace(options.memory(), disabled.contains(Optimization.IN_MEMORY)),
            files,
            this::peer,
            query.measured());
    meet(setup.workers());
    options.listener().started(name(), peers.size());
  }

  /** Takes note of the query's workers, of which it knows the first. */
  synchronized void meet(List<HostAndPort> workers) {
    for (HostAndPort address : Util.skip(workers, Math.min(workers.size(), peers.size()))) {
      addresses.add(address);
      peers.add(
          peers.size() == setup.own()
              ? machine
              : new RemoteMachine(
                  setup.query().firstWorker() + peers.size(),
                  new Endpoint(address, options.identity(), setup.timeout()),
                  id,
                  codec,
                  this::check));
    }
  }

  /** Carries out a message, on a thread that may wait. A failure becomes the reply. */
  CompletableFuture<FrameWriter> answer(FrameReader in) {
    return CompletableFuture.supplyAsync(
            () -> codec.answer(in, machine, Request.done()), Background.THREADS)
        .exceptionally(failure -> refusal(Background.cause(failure)));
  }

  /** The reply to a request for a session that has ended. */
  static FrameWriter gone() {
    return Request.gone("it has dropped its part of the query");
  }

  /** {@code abandoned} says that the coordinator did not ask for it. */
  void close(boolean abandoned) {
    closed = true;
    machine.close();
    options
        .listener()
        .ended(name(), Duration.ofNanos(System.nanoTime() - startNanos), failed.get(), abandoned);
  }

  private FrameWriter refusal(Throwable cause) {
    if (closed) {
      return gone();
    } else if (cause instanceof MachineLostException loss) {
      int place = loss.machine() - setup.query().firstWorker();
      if (place < addresses.size() && missed.add(place)) {
        options
            .listener()
            .missed(name(), addresses.get(place).toString(), String.valueOf(loss.getMessage()));
      }
      return Request.lost(loss);
    }
    HyperrectException failure = options.errors().apply(cause);
    if (failure.code() != ErrorCode.CANCELLED && !failed.getAndSet(true)) {
      options.listener().failed(name(), failure);
    }
    return Request.failed(failure);
  }

  private Machine peer(int number) {
    int place = number - setup.query().firstWorker();
    if (place >= peers.size()) {
      throw new MachineLostException(number, "not all workers heard that it had joined");
    }
    return peers.get(place);
  }

  /** The same on all its workers. */
  private String name() {
    return id.toString().substring(0, 8);
  }

  private void check() {
    if (closed) {
      throw new HyperrectException(ErrorCode.CANCELLED, "The query was stopped");
    }
  }
}
