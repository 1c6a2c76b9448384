package io.hyperrect.driver.jdbc;

import io.hyperrect.driver.schema.Catalog;
import io.hyperrect.driver.session.Execution;
import io.hyperrect.driver.session.Plan;
import io.hyperrect.driver.session.Session;
import io.hyperrect.driver.settings.ConnectionRequest;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.concurrent.Executor;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;

/** A connection: the JDBC face of a {@link Session}. Its statements may run on many threads. */
public final class JdbcConnection extends AvaticaConnection {
  public static final String URL_PREFIX = "jdbc:hyperrect:";

  private final Session session;
  private final Runnable release;

  private JdbcConnection(JdbcFactory factory, String url, Session session, Runnable release) {
    super(factory, factory, url, session.calcite().getProperties());
    this.session = session;
    this.release = release;
    properties.putAll(((AvaticaConnection) session.calcite()).properties);
  }

  /** Opens a connection with a catalog of its own. */
  public static JdbcConnection open(String url, ConnectionRequest request) {
    Catalog catalog = new Catalog(request.data(), request.settings());
    try {
      Session session = new Session(request, catalog, false);
      return new JdbcConnection(JdbcFactory.INSTANCE, url, session, catalog::close);
    } catch (RuntimeException e) {
      catalog.close();
      throw e;
    }
  }

  /** Opens a connection for a server's client, on the server's catalog. */
  public static JdbcConnection openForClient(ConnectionRequest request, Catalog catalog) {
    Session session = new Session(request, catalog, true);
    return new JdbcConnection(JdbcFactory.INSTANCE, URL_PREFIX, session, () -> {});
  }

  public Session session() {
    return session;
  }

  @Override
  public JdbcStatement createStatement() throws SQLException {
    return (JdbcStatement) super.createStatement();
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int type, int concurrency, int holdability)
      throws SQLException {
    checkOpen();
    Execution planning = new Execution(null);
    Plan plan = StatementRunner.translating(() -> session.prepare(sql, planning));
    return new JdbcPreparedStatement(this, sql, plan, type, concurrency, holdability);
  }

  @Override
  public String nativeSQL(String sql) {
    return sql;
  }

  @Override
  public String getSchema() throws SQLException {
    checkOpen();
    return session.calcite().getSchema();
  }

  @Override
  public void setSchema(String schema) throws SQLException {
    checkOpen();
    session.calcite().setSchema(schema);
  }

  @Override
  public void close() throws SQLException {
    if (isClosed()) {
      return;
    }
    for (AvaticaStatement statement : statementMap.values()) {
      statement.close();
    }
    super.close();
    session.calcite().close();
    release.run();
  }

  @Override
  public void abort(Executor executor) throws SQLException {
    close();
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    return type.isInstance(this) ? type.cast(this) : session.calcite().unwrap(type);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return type.isInstance(this) || session.calcite().isWrapperFor(type);
  }

  /** Calcite's own answers to the questions of {@code DatabaseMetaData}. */
  Meta calciteMeta() {
    return createTrojan().getMeta((AvaticaConnection) session.calcite());
  }
}
