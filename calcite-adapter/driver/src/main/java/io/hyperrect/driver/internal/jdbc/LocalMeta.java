package io.hyperrect.driver.internal.jdbc;

import java.sql.Connection;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.avatica.QueryState;
import org.apache.calcite.avatica.remote.TypedValue;

/**
 * The part of Avatica's {@link Meta} that concerns statements. Its protocol is made for a remote
 * server, and holds a statement's lock while planning; ours run their plans themselves.
 */
abstract class LocalMeta extends MetaImpl {
  private final AtomicInteger statementIds = new AtomicInteger();

  LocalMeta(AvaticaConnection connection) {
    super(connection);
    connProps
        .setAutoCommit(true)
        .setReadOnly(false)
        .setTransactionIsolation(Connection.TRANSACTION_NONE);
    connProps.setDirty(false);
  }

  @Override
  public StatementHandle createStatement(ConnectionHandle handle) {
    return new StatementHandle(handle.id, statementIds.incrementAndGet(), null);
  }

  @Override
  public void closeStatement(StatementHandle handle) {}

  /** There are no transactions, but tools commit and roll back anyway. */
  @Override
  public void commit(ConnectionHandle handle) {}

  @Override
  public void rollback(ConnectionHandle handle) {}

  @Override
  public StatementHandle prepare(ConnectionHandle handle, String sql, long maxRows) {
    throw remoteOnly();
  }

  @Override
  @SuppressWarnings("deprecation")
  public ExecuteResult prepareAndExecute(
      StatementHandle handle, String sql, long maxRows, PrepareCallback callback) {
    throw remoteOnly();
  }

  @Override
  public ExecuteResult prepareAndExecute(
      StatementHandle handle, String sql, long maxRows, int frameRows, PrepareCallback callback) {
    throw remoteOnly();
  }

  @Override
  public ExecuteBatchResult prepareAndExecuteBatch(StatementHandle handle, List<String> sql) {
    throw remoteOnly();
  }

  @Override
  public ExecuteBatchResult executeBatch(StatementHandle handle, List<List<TypedValue>> values) {
    throw remoteOnly();
  }

  @Override
  public Frame fetch(StatementHandle handle, long offset, int maxRows) {
    throw remoteOnly();
  }

  @Override
  @SuppressWarnings("deprecation")
  public ExecuteResult execute(StatementHandle handle, List<TypedValue> values, long maxRows) {
    throw remoteOnly();
  }

  @Override
  public ExecuteResult execute(StatementHandle handle, List<TypedValue> values, int frameRows) {
    throw remoteOnly();
  }

  @Override
  public boolean syncResults(StatementHandle handle, QueryState state, long offset) {
    throw remoteOnly();
  }

  private static UnsupportedOperationException remoteOnly() {
    return new UnsupportedOperationException("A local statement does not use the remote protocol");
  }
}
