package io.hyperrect.remote.exchange;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import com.google.common.net.HostAndPort;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.machine.MachineLostException;
import io.hyperrect.engine.runtime.Background;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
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
 * <p>A <em>session</em> is a worker's part in one query. The requests from {@link #OPEN} on start
 * with its id.
 */
public enum Request {
  /** Returns the {@link WorkerInfo}. */
  HELLO,
  /** Takes bytes and drops them, to time the link. */
  PROBE,
  /** Takes the link's rate, measures the join speed, and returns the {@link WorkerInfo}. */
  MEASURE,
  /** Takes the {@link SessionSetup}. */
  OPEN,
  /**
   * Renews the session's lease, and returns a {@link Heartbeat} after a second, to be asked again.
   * The session ends at once if this is cancelled, as it is when the coordinator's connection
   * closes.
   */
  HOLD,
  /** Takes the addresses of all the query's workers, of which the last have just joined it. */
  MEET,
  /** Takes a message for the session's machine, and returns its reply. */
  CALL,
  /** Ends the session. */
  CLOSE;

  /** Two releases may hash a key differently, so they never work together. */
  public static final String VERSION = "3 of hyperrect " + release();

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
  public static FrameWriter lost(MachineLostException peer) {
    return new FrameWriter()
        .putByte(LOST)
        .putInt(peer.machine())
        .putString(String.valueOf(peer.getMessage()));
  }

  /** The reply of a worker that takes no part, as it no longer has the session or is stopping. */
  public static FrameWriter gone(String reason) {
    return new FrameWriter().putByte(GONE).putString(reason);
  }

  /** The result in a worker's reply. A failure is thrown. */
  public static FrameReader open(byte[] reply, HostAndPort worker) {
    FrameReader in = new FrameReader(reply);
    return switch (in.getByte()) {
      case DONE -> in;
      case LOST -> throw new MachineLostException(in.getInt(), in.getString());
      case GONE -> throw new WorkerLostException(worker, in.getString());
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
