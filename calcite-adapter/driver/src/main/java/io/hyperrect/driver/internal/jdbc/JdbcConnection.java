package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.driver.internal.session.Plan;
import io.hyperrect.driver.internal.session.Session;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;

/** A connection: the JDBC face of a {@link Session}. Its statements may run on many threads. */
public final class JdbcConnection extends AvaticaConnection {
  public static final String URL_PREFIX = "jdbc:hyperrect:";

  private final Session session;
  private final Runnable release;
  private final RunningQueries queries;
  private final String client;
  private final Set<StatementRun> preparing = ConcurrentHashMap.newKeySet();

  private JdbcConnection(
      JdbcFactory factory,
      String url,
      Session session,
      Runnable release,
      RunningQueries queries,
      String client) {
    super(factory, factory, url, session.calcite().getProperties());
    this.session = session;
    this.release = release;
    this.queries = queries;
    this.client = client;
    properties.putAll(((AvaticaConnection) session.calcite()).properties);
  }

  /** Opens a connection with a catalog of its own. */
  public static JdbcConnection open(String url, ConnectionRequest request) {
    return open(url, request, new Catalog(request.data(), request.settings()));
  }

  /** Opens a connection that takes over a catalog of the request's data. */
  public static JdbcConnection open(String url, ConnectionRequest request, Catalog catalog) {
    try {
      Session session = new Session(request, catalog, false);
      return new JdbcConnection(
          JdbcFactory.INSTANCE, url, session, catalog::close, new RunningQueries(), "");
    } catch (RuntimeException e) {
      catalog.close();
      throw e;
    }
  }

  /** Opens a connection for a server's client, on the server's catalog and list of queries. */
  public static JdbcConnection openForClient(
      ConnectionRequest request, Catalog catalog, RunningQueries queries, String client) {
    Session session = new Session(request, catalog, true);
    return new JdbcConnection(JdbcFactory.INSTANCE, URL_PREFIX, session, () -> {}, queries, client);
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
    StatementRun planning = new StatementRun(null);
    preparing.add(planning);
    try {
      checkOpen();
      int seconds = session.settings().queryTimeout();
      if (seconds > 0) {
        planning.limitTo(Duration.ofSeconds(seconds));
      }
      Plan plan = StatementRunner.translating(() -> session.prepare(sql, planning));
      return new JdbcPreparedStatement(this, sql, plan, type, concurrency, holdability);
    } finally {
      planning.liftLimit();
      preparing.remove(planning);
    }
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
    preparing.forEach(StatementRun::stop);
    session.close();
    release.run();
  }

  @Override
  public void abort(Executor executor) throws SQLException {
    close();
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    return type.isInstance(this) ? type.cast(this) : session.share().unwrap(type);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return type.isInstance(this) || session.calcite().isWrapperFor(type);
  }

  /** Lists a run among the running queries. */
  RunningQueries.Entry started(String sql, StatementRun run) {
    return queries.start(client, sql, run);
  }

  /** Calcite's own answers to the questions of {@code DatabaseMetaData}. */
  Meta calciteMeta() {
    return createTrojan().getMeta((AvaticaConnection) session.calcite());
  }
}
