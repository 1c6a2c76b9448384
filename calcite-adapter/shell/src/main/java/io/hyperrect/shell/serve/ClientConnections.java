package io.hyperrect.shell.serve;

import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.jdbc.JdbcConnection;
import io.hyperrect.driver.internal.jdbc.JdbcPreparedStatement;
import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.calcite.avatica.NoSuchStatementException;
import org.apache.calcite.avatica.QueryState;
import org.apache.calcite.avatica.jdbc.JdbcMeta;
import org.apache.calcite.avatica.proto.Requests;
import org.apache.calcite.avatica.remote.Service;
import org.apache.calcite.avatica.remote.TypedValue;

/** The clients' connections and statements. They share one catalog, so each file is read once. */
final class ClientConnections extends JdbcMeta {
  /** The Go and Python clients send these to every server. There are no transactions. */
  private static final Set<String> IGNORED = Set.of("autocommit", "consistency");

  /** Carries a client's address through Avatica, to the making of its connection. */
  private static final String ADDRESS = "avatica.hyperrect.address";

  private final ConnectionRequest request;
  private final Catalog catalog;
  private final RunningQueries queries;

  ClientConnections(
      ConnectionRequest request, Catalog catalog, RunningQueries queries, Duration idleTimeout)
      throws SQLException {
    super(JdbcConnection.URL_PREFIX, expiry(idleTimeout));
    this.request = request;
    this.catalog = catalog;
    this.queries = queries;
  }

  /** Closes what has been idle too long. The caches would otherwise wait for their next use. */
  void expire() {
    getStatementCache().cleanUp();
    getConnectionCache().cleanUp();
  }

  /** Counts a connection and a statement of it as in use. */
  void keepAlive(StatementHandle handle) {
    Object unusedConnection = getConnectionCache().getIfPresent(handle.connectionId);
    Object unusedStatement = getStatementCache().getIfPresent(handle.id);
  }

  long count() {
    return getConnectionCache().size();
  }

  /** A client's request, with its address. */
  static Service.OpenConnectionRequest from(String address, Service.OpenConnectionRequest request) {
    Map<String, String> properties = new HashMap<>(request.info == null ? Map.of() : request.info);
    properties.put(ADDRESS, address);
    return new Service.OpenConnectionRequest(request.connectionId, properties);
  }

  void closeAll() {
    getConnectionCache().invalidateAll();
    getStatementCache().invalidateAll();
  }

  @Override
  protected Connection createConnection(String url, Properties info) {
    Map<String, String> properties = new HashMap<>();
    info.stringPropertyNames().stream()
        .filter(name -> !name.startsWith("avatica."))
        .filter(name -> !IGNORED.contains(name.toLowerCase(Locale.ROOT)))
        .forEach(name -> properties.put(name, info.getProperty(name)));
    return JdbcConnection.openForClient(
        request.forClient(properties), catalog, queries, info.getProperty(ADDRESS));
  }

  /** The statement, unless it is closed or has expired. Asking counts as a use. */
  Optional<ClientStatement> statement(StatementHandle handle) {
    keepAlive(handle);
    return getStatementCache().getIfPresent(handle.id) instanceof ClientStatement statement
        ? Optional.of(statement)
        : Optional.empty();
  }

  @Override
  public StatementHandle createStatement(ConnectionHandle connection) {
    try {
      ClientStatement statement =
          new ClientStatement(getConnection(connection.id).createStatement());
      return new StatementHandle(connection.id, register(statement), null);
    } catch (SQLException e) {
      throw SqlErrors.classify(e);
    }
  }

  @Override
  public StatementHandle prepare(ConnectionHandle connection, String sql, long maxRows) {
    try {
      JdbcPreparedStatement prepared =
          (JdbcPreparedStatement) getConnection(connection.id).prepareStatement(sql);
      ClientStatement statement = new ClientStatement(prepared);
      statement.limitTo(maxRows);
      return new StatementHandle(connection.id, register(statement), prepared.signature());
    } catch (SQLException e) {
      throw SqlErrors.classify(e);
    }
  }

  @Override
  public ExecuteBatchResult executeBatch(StatementHandle handle, List<List<TypedValue>> batch)
      throws NoSuchStatementException {
    try {
      return new ExecuteBatchResult(
          statement(handle)
              .orElseThrow(() -> new NoSuchStatementException(handle))
              .executeBatch(batch));
    } catch (SQLException e) {
      throw SqlErrors.classify(e);
    }
  }

  @Override
  public ExecuteBatchResult executeBatchProtobuf(
      StatementHandle handle, List<Requests.UpdateBatch> batch) throws NoSuchStatementException {
    return executeBatch(
        handle,
        batch.stream()
            .map(row -> row.getParameterValuesList().stream().map(TypedValue::fromProto).toList())
            .toList());
  }

  /** Avatica would run the query again and skip rows, but a second run may order them otherwise. */
  @Override
  public boolean syncResults(StatementHandle handle, QueryState state, long offset) {
    throw expired();
  }

  static HyperrectException expired() {
    return new HyperrectException(
        ErrorCode.TIMED_OUT, "The result was idle too long and has expired. Run the query again.");
  }

  private int register(ClientStatement statement) {
    int id = getStatementIdGenerator().getAndIncrement();
    getStatementCache().put(id, statement);
    return id;
  }

  private static Properties expiry(Duration idleTimeout) {
    String seconds = String.valueOf(idleTimeout.toSeconds());
    Properties settings = new Properties();
    settings.setProperty(ConnectionCacheSettings.EXPIRY_DURATION.key(), seconds);
    settings.setProperty(ConnectionCacheSettings.EXPIRY_UNIT.key(), TimeUnit.SECONDS.name());
    settings.setProperty(StatementCacheSettings.EXPIRY_DURATION.key(), seconds);
    settings.setProperty(StatementCacheSettings.EXPIRY_UNIT.key(), TimeUnit.SECONDS.name());
    return settings;
  }
}
