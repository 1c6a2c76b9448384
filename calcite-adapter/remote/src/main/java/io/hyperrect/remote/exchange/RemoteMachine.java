package io.hyperrect.remote.exchange;

import com.google.common.net.HostAndPort;
import io.hyperrect.engine.machine.Machine;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.machine.Message;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.remote.grid.Endpoint;
import io.hyperrect.remote.grid.WorkerLostException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A worker's machine, as the coordinator and the other workers reach it. */
public final class RemoteMachine implements Machine {
  private final int number;
  private final Endpoint worker;
  private final UUID session;
  private final MessageCodec codec;
  private final Cancellation cancellation;
  private final CompletableFuture<Boolean> closed = new CompletableFuture<>();

  private volatile String reason = "it was given up";
  private volatile CompletableFuture<?> opened = CompletableFuture.completedFuture(true);

  public RemoteMachine(
      int number, Endpoint worker, UUID session, MessageCodec codec, Cancellation cancellation) {
    this.number = number;
    this.worker = worker;
    this.session = session;
    this.codec = codec;
    this.cancellation = cancellation;
  }

  /**
   * Opens the session, and keeps it until this is closed. It is closed only once it is open, since
   * one request can overtake another.
   *
   * @param listener hears the worker's heartbeats
   */
  public CompletableFuture<?> open(SessionSetup setup, Consumer<Heartbeat> listener) {
    opened = Request.OPEN.send(worker, session, setup::write);
    CompletableFuture<?> unused =
        CompletableFuture.allOf(opened, closed)
            .thenCompose(both -> Request.CLOSE.send(worker, session, out -> {}));
    return opened.thenRun(() -> hold(listener));
  }

  /** Tells the open session of further workers. It is done waiting once this is closed. */
  public CompletableFuture<?> introduce(List<HostAndPort> workers) {
    return isClosed()
        ? closed
        : CompletableFuture.anyOf(
            closed,
            Request.MEET.send(
                worker,
                session,
                out -> {
                  out.putCount(workers.size());
                  workers.forEach(each -> out.putString(each.toString()));
                }));
  }

  public boolean isClosed() {
    return closed.isDone();
  }

  /** Closes it, and fails the calls that wait for it. */
  public void giveUp(String why) {
    reason = why;
    close();
  }

  @Override
  public <R extends Record> R call(Message<R> message) {
    try {
      check();
      Background.await(opened, this::check);
      return codec.readReply(
          message,
          Background.await(
              Request.CALL.send(worker, session, out -> codec.write(message, worker.isSlow(), out)),
              this::check));
    } catch (WorkerLostException loss) {
      Suspects.add(worker);
      throw new MachineLostException(number, loss.reason());
    }
  }

  @Override
  public void close() {
    closed.complete(true);
  }

  private void check() {
    cancellation.check();
    if (closed.isDone()) {
      throw new MachineLostException(number, reason);
    }
  }

  /** Renews the session's lease. If the worker is lost, the next request to it finds that out. */
  private void hold(Consumer<Heartbeat> listener) {
    if (!closed.isDone()) {
      CompletableFuture<?> unused =
          Request.HOLD
              .send(worker, session, out -> {})
              .thenAccept(
                  reply -> {
                    listener.accept(Heartbeat.read(reply));
                    hold(listener);
                  });
    }
  }
}
