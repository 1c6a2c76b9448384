package io.hyperrect.remote.exchange;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import com.google.common.net.HostAndPort;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.wire.FrameReader;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.Endpoint;
import io.hyperrect.remote.grid.WorkerLostException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * What a worker can be asked. A request is a frame with the protocol's version, its name and its
 * arguments; a reply says how it went, and then has the result or the reason.
 *
 * <p>A <em>session</em> is one attempt at some tasks of one join. The requests from {@link #OPEN}
 * on start with its id, and come in the order below.
 */
public enum Request {
  /** Returns the {@link WorkerInfo}. */
  HELLO,
  /** Takes bytes and drops them, to time the link. */
  PROBE,
  /** Takes the link's rate, measures the join speed, and returns the {@link WorkerInfo}. */
  MEASURE,
  /** Takes the join's plan, and checks this worker's copy of the files. */
  OPEN,
  /**
   * Renews the session's lease, and returns after a few seconds to be asked again. The session ends
   * at once if this is cancelled, as it is when the coordinator's connection closes.
   */
  HOLD,
  /**
   * Takes pieces for each scan, and returns the statistics of the kept atoms and then of each
   * scan's.
   */
  SURVEY,
  /** Takes the routing plan and each task's home, and opens this worker's tasks. */
  ASSIGN,
  /**
   * Takes pieces for each scan, and returns once they and the kept atoms have reached the tasks.
   */
  SEND,
  /** Takes rows for this worker's tasks, from the coordinator or another worker. */
  DELIVER,
  /** Starts a task, and returns what it has received. */
  START,
  /** Returns a task's next results as soon as it has some, and whether they are the last. */
  FETCH,
  /** Ends the session. */
  CLOSE;

  /** Two releases may hash a key differently, so they never work together. */
  public static final String VERSION = "1 of hyperrect " + release();

  private static final int DONE = 0;
  private static final int FAILED = 1;
  private static final int LOST = 2;
  private static final int GONE = 3;

  /** Asks a worker. The future gives the reply's result; cancelling it cancels the request. */
  public CompletableFuture<FrameReader> send(Endpoint worker, Consumer<FrameWriter> arguments) {
    FrameWriter out = new FrameWriter().putString(VERSION).putString(name());
    arguments.accept(out);
    CompletableFuture<byte[]> call = worker.call(out.finish());
    CompletableFuture<FrameReader> result = call.thenApply(reply -> open(reply, worker.address()));
    Background.onFailure(result, failure -> call.cancel(false));
    return result;
  }

  /** Asks a worker about a session. */
  public CompletableFuture<FrameReader> send(
      Endpoint worker, UUID session, Consumer<FrameWriter> arguments) {
    return send(worker, out -> arguments.accept(out.putString(session.toString())));
  }

  /** Reads a request's head. */
  public static Request read(FrameReader in) {
    String version = in.getString();
    if (!version.equals(VERSION)) {
      throw new HyperrectException(
          ErrorCode.CLUSTER_UNAVAILABLE,
          "It speaks protocol %s, and was asked in protocol %s. Run one release on all hosts."
              .formatted(VERSION, version));
    }
    return valueOf(in.getString());
  }

  /** The start of a reply, to which the result is added. */
  public static FrameWriter done() {
    return new FrameWriter().putByte(DONE);
  }

  /** The reply of a request that would fail on any worker. */
  public static FrameWriter failed(HyperrectException failure) {
    return new FrameWriter()
        .putByte(FAILED)
        .putString(failure.code().name())
        .putString(String.valueOf(failure.getMessage()));
  }

  /** The reply of a worker that could not reach another. */
  public static FrameWriter lost(WorkerLostException peer) {
    return new FrameWriter()
        .putByte(LOST)
        .putString(peer.address().toString())
        .putString(peer.reason());
  }

  /** The reply of a worker that no longer has the session. */
  public static FrameWriter gone() {
    return new FrameWriter().putByte(GONE);
  }

  /** The result in a worker's reply. A failure is thrown. */
  public static FrameReader open(byte[] reply, HostAndPort worker) {
    FrameReader in = new FrameReader(reply);
    return switch (in.getByte()) {
      case DONE -> in;
      case LOST ->
          throw new WorkerLostException(HostAndPort.fromString(in.getString()), in.getString());
      case GONE -> throw new WorkerLostException(worker, "it has dropped its part of the query");
      default -> {
        ErrorCode code = ErrorCode.valueOf(in.getString());
        // An error in the data, such as a division by zero, is no fault of the worker that met it.
        boolean inData = code.sqlState().startsWith("22") && code != ErrorCode.MALFORMED_FILE;
        throw new HyperrectException(
            code, (inData ? "" : "Worker " + worker + ": ") + in.getString());
      }
    };
  }

  private static String release() {
    try {
      return Resources.toString(Resources.getResource(Request.class, "release.txt"), UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
