package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.run.Aliases;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.driver.internal.session.Session;
import io.hyperrect.engine.schedule.report.PlanReport;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.jspecify.annotations.Nullable;

/** A statement that is given its text each time it runs. */
public final class JdbcStatement extends AvaticaStatement {
  private final Session session;
  private final StatementRunner runner = new StatementRunner();
  private final List<String> batch = new ArrayList<>();
  private @Nullable Consumer<PlanReport> reports;

  JdbcStatement(
      JdbcConnection connection,
      Meta.@Nullable StatementHandle handle,
      int type,
      int concurrency,
      int holdability) {
    super(connection, handle, type, concurrency, holdability);
    session = connection.session();
  }

  /** Tells the listener, from any thread, of each columnar plan that later runs finish. */
  public void reportTo(Consumer<PlanReport> listener) {
    reports = listener;
  }

  /** The names in the current statement. Any thread may ask. */
  public Aliases aliases() {
    return runner.current().aliases();
  }

  /** What the current run is doing, in a few words. Any thread may ask. */
  public String step() {
    return runner.current().step();
  }

  @Override
  protected void executeInternal(String sql) throws SQLException {
    JdbcResultSet.discard(openResultSet);
    openResultSet = null;
    StatementRun execution = new StatementRun(reports);
    StatementRunner.Outcome outcome =
        runner.run(this, sql, execution, () -> session.prepare(sql, execution), List.of());
    updateCount = outcome.updateCount();
    openResultSet = outcome.rows();
    StatementRunner.closeIfAbandoned(this, outcome);
  }

  @Override
  public ResultSet executeQuery(String sql) throws SQLException {
    execute(sql);
    return StatementRunner.required(getResultSet());
  }

  @Override
  public void addBatch(String sql) throws SQLException {
    checkOpen();
    batch.add(sql);
  }

  @Override
  public void clearBatch() throws SQLException {
    checkOpen();
    batch.clear();
  }

  @Override
  protected long[] executeBatchInternal() throws SQLException {
    long[] counts = new long[batch.size()];
    for (int i = 0; i < counts.length; i++) {
      counts[i] = executeLargeUpdate(batch.get(i));
    }
    return counts;
  }

  @Override
  @SuppressWarnings("UnsynchronizedOverridesSynchronized")
  public void cancel() throws SQLException {
    checkOpen();
    runner.current().stop();
  }

  @Override
  protected void close_() {
    super.close_();
    runner.current().stop();
  }

  @Override
  public @Nullable SQLWarning getWarnings() {
    return runner.warnings();
  }

  @Override
  public void clearWarnings() {
    runner.current().warnings().clear();
  }

  /** Calcite's parser always reads JDBC's escapes. */
  @Override
  public void setEscapeProcessing(boolean enable) {}

  @Override
  public void setPoolable(boolean poolable) {}
}
