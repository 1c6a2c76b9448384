package io.hyperrect.shell.serve;

import static java.util.Objects.requireNonNullElse;

import io.hyperrect.driver.internal.errors.SqlErrors;
import java.sql.SQLException;
import java.util.List;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.LocalService;

/**
 * Answers the requests that carry values. Avatica's own answers pass them through the JVM's time
 * zone, and know nothing of the serialization.
 */
final class ClientService extends LocalService {
  static final RpcMetadataResponse SERVER = new RpcMetadataResponse("hyperrect");

  private final ClientConnections clients;
  private final Serialization serialization;

  /** Work on a statement. */
  private interface Execution {
    void run(ClientStatement statement) throws SQLException;
  }

  ClientService(ClientConnections clients, Serialization serialization) {
    super(clients);
    this.clients = clients;
    this.serialization = serialization;
    setRpcMetadata(SERVER);
  }

  @Override
  public PrepareResponse apply(PrepareRequest request) {
    Meta.StatementHandle handle =
        clients.prepare(
            new Meta.ConnectionHandle(request.connectionId), request.sql, request.maxRowCount);
    handle.signature = WireTypes.of(handle.signature, serialization);
    return new PrepareResponse(handle, SERVER);
  }

  @Override
  public ExecuteResponse apply(PrepareAndExecuteRequest request) {
    return execute(
        new Meta.StatementHandle(request.connectionId, request.statementId, null),
        request.maxRowsInFirstFrame,
        statement -> {
          statement.limitTo(request.maxRowCount);
          statement.execute(request.sql);
        });
  }

  @Override
  public ExecuteResponse apply(ExecuteRequest request) {
    return execute(
        request.statementHandle,
        request.maxRowCount,
        statement -> statement.execute(requireNonNullElse(request.parameterValues, List.of())));
  }

  @Override
  public FetchResponse apply(FetchRequest request) {
    ClientStatement statement =
        clients
            .statement(new Meta.StatementHandle(request.connectionId, request.statementId, null))
            .filter(ClientStatement::isResultSetInitialized)
            .orElseThrow(ClientConnections::expired);
    try {
      Meta.Frame frame = statement.frame(request.offset, request.fetchMaxRowCount, serialization);
      return new FetchResponse(frame, false, false, SERVER);
    } catch (SQLException e) {
      throw SqlErrors.classify(e);
    }
  }

  private ExecuteResponse execute(Meta.StatementHandle handle, int frameRows, Execution execution) {
    ClientStatement statement = clients.statement(handle).orElse(null);
    if (statement == null) {
      return new ExecuteResponse(null, true, SERVER);
    }
    try {
      execution.run(statement);
      return new ExecuteResponse(
          List.of(toResponse(statement.outcome(handle, frameRows, serialization))), false, SERVER);
    } catch (SQLException e) {
      throw SqlErrors.classify(e);
    }
  }
}
