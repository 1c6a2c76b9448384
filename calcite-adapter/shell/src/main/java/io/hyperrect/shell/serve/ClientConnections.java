package io.hyperrect.shell.serve;

import io.hyperrect.driver.jdbc.JdbcConnection;
import io.hyperrect.driver.schema.Catalog;
import io.hyperrect.driver.settings.ConnectionRequest;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import org.apache.calcite.avatica.MissingResultsException;
import org.apache.calcite.avatica.NoSuchStatementException;
import org.apache.calcite.avatica.QueryState;
import org.apache.calcite.avatica.jdbc.JdbcMeta;
import org.apache.calcite.avatica.remote.TypedValue;

/** The clients' connections and statements. They share one catalog, so each file is read once. */
final class ClientConnections extends JdbcMeta {
  /** The most rows in a response, so that no client makes the server hold a whole result. */
  private static final int FRAME_ROWS = 10_000;

  private final ConnectionRequest request;
  private final Catalog catalog;

  ClientConnections(ConnectionRequest request, Catalog catalog, Duration idleTimeout)
      throws SQLException {
    super(JdbcConnection.URL_PREFIX, expiry(idleTimeout));
    this.request = request;
    this.catalog = catalog;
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

  void closeAll() {
    getConnectionCache().invalidateAll();
    getStatementCache().invalidateAll();
  }

  @Override
  protected Connection createConnection(String url, Properties info) {
    Map<String, String> properties = new HashMap<>();
    info.stringPropertyNames().stream()
        .filter(name -> !name.startsWith("avatica."))
        .forEach(name -> properties.put(name, info.getProperty(name)));
    return JdbcConnection.openForClient(request.forClient(properties), catalog);
  }

  @Override
  public ExecuteResult prepareAndExecute(
      StatementHandle handle, String sql, long maxRows, int frameRows, PrepareCallback callback)
      throws NoSuchStatementException {
    return super.prepareAndExecute(handle, sql, maxRows, bounded(frameRows), callback);
  }

  @Override
  public ExecuteResult execute(StatementHandle handle, List<TypedValue> parameters, int frameRows)
      throws NoSuchStatementException {
    return super.execute(handle, parameters, bounded(frameRows));
  }

  @Override
  public Frame fetch(StatementHandle handle, long offset, int frameRows)
      throws NoSuchStatementException, MissingResultsException {
    if (getStatementCache().getIfPresent(handle.id) == null) {
      throw expired();
    }
    keepAlive(handle);
    return super.fetch(handle, offset, bounded(frameRows));
  }

  /** Avatica would run the query again and skip rows, but a second run may order them otherwise. */
  @Override
  public boolean syncResults(StatementHandle handle, QueryState state, long offset) {
    throw expired();
  }

  private static HyperrectException expired() {
    return new HyperrectException(
        ErrorCode.TIMED_OUT, "The result was idle too long and has expired. Run the query again.");
  }

  private static int bounded(int frameRows) {
    return frameRows <= 0 ? FRAME_ROWS : Math.min(frameRows, FRAME_ROWS);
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
