package io.hyperrect.shell.serve;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.Service;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.BufferUtil;

/**
 * Watches a client's socket while its statement works. If the client goes away its connection is
 * closed, which stops the work; as long as it waits, the connection does not count as idle.
 */
final class ClientWatch implements AutoCloseable {
  private static final long PERIOD_MILLIS = 200;

  private final Future<?> checks;
  private boolean finished;

  ClientWatch(
      EndPoint socket,
      Meta.StatementHandle handle,
      ClientConnections clients,
      ScheduledExecutorService timer) {
    checks =
        timer.scheduleWithFixedDelay(
            () -> check(socket, handle, clients),
            PERIOD_MILLIS,
            PERIOD_MILLIS,
            TimeUnit.MILLISECONDS);
  }

  /** The statement for which a request can make the server work, if there is one. */
  static Optional<Meta.StatementHandle> subjectOf(Service.Request request) {
    if (request instanceof Service.PrepareAndExecuteRequest run) {
      return handle(run.connectionId, run.statementId);
    } else if (request instanceof Service.ExecuteRequest run) {
      return Optional.ofNullable(run.statementHandle);
    } else if (request instanceof Service.FetchRequest fetch) {
      return handle(fetch.connectionId, fetch.statementId);
    } else if (request instanceof Service.PrepareAndExecuteBatchRequest run) {
      return handle(run.connectionId, run.statementId);
    } else if (request instanceof Service.ExecuteBatchRequest run) {
      return handle(run.connectionId, run.statementId);
    } else if (request instanceof Service.PrepareRequest prepare) {
      return handle(prepare.connectionId, -1);
    }
    return Optional.empty();
  }

  /** Returns only when no check is reading the socket, which the next request needs. */
  @Override
  public synchronized void close() {
    finished = true;
    checks.cancel(false);
  }

  private synchronized void check(
      EndPoint socket, Meta.StatementHandle handle, ClientConnections clients) {
    if (finished) {
      return;
    }
    if (isWaiting(socket)) {
      clients.keepAlive(handle);
    } else {
      finished = true;
      socket.close();
      clients.closeConnection(new Meta.ConnectionHandle(handle.connectionId));
    }
  }

  /** A client that waits for its answer neither closes its socket nor sends anything. */
  private static boolean isWaiting(EndPoint socket) {
    ByteBuffer probe = BufferUtil.allocate(1);
    try {
      return socket.fill(probe) == 0;
    } catch (IOException e) {
      return false;
    }
  }

  private static Optional<Meta.StatementHandle> handle(String connection, int statement) {
    return Optional.of(new Meta.StatementHandle(connection, statement, null));
  }
}
