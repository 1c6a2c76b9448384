package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.driver.internal.session.Plan;
import io.hyperrect.driver.internal.session.Session;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.util.List;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.TypedValue;
import org.jspecify.annotations.Nullable;

/** A statement that keeps its plan until a file, a view or a setting under it changes. */
public final class JdbcPreparedStatement extends ParameterSetters {
  private final Session session;
  private final String sql;
  private final StatementRunner runner = new StatementRunner();
  private Plan plan;

  JdbcPreparedStatement(
      JdbcConnection connection, String sql, Plan plan, int type, int concurrency, int holdability)
      throws SQLException {
    super(connection, plan.signature(), type, concurrency, holdability);
    this.session = connection.session();
    this.sql = sql;
    this.plan = plan;
  }

  /** Its parameters and columns, with all that Avatica knows of their types. */
  public Meta.Signature signature() {
    return plan.signature();
  }

  @Override
  protected Meta.Signature getSignature() {
    return plan.signature();
  }

  @Override
  public ResultSetMetaData getMetaData() throws SQLException {
    checkOpen();
    return JdbcFactory.INSTANCE.newResultSetMetaData(this, plan.signature());
  }

  @Override
  public boolean execute() throws SQLException {
    run(getParameterValues());
    return openResultSet != null;
  }

  @Override
  public ResultSet executeQuery() throws SQLException {
    execute();
    return StatementRunner.required(getResultSet());
  }

  @Override
  public long executeLargeUpdate() throws SQLException {
    execute();
    return updateCount;
  }

  @Override
  public long[] executeLargeBatch() throws SQLException {
    try {
      long[] counts = new long[parameterValueBatch.size()];
      for (int i = 0; i < counts.length; i++) {
        run(parameterValueBatch.get(i));
        counts[i] = updateCount;
      }
      return counts;
    } finally {
      parameterValueBatch.clear();
    }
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

  private void run(List<TypedValue> values) throws SQLException {
    checkOpen();
    JdbcResultSet.discard(openResultSet);
    openResultSet = null;

    StatementRun execution = new StatementRun(null);
    StatementRunner.Outcome outcome =
        runner.run(this, sql, execution, () -> current(execution, values), values);
    updateCount = outcome.updateCount();
    openResultSet = outcome.rows();
    StatementRunner.closeIfAbandoned(this, outcome);
  }

  /** A number that does not fit the plan's types gets a plan of its own. */
  private Plan current(StatementRun execution, List<TypedValue> values) {
    if (!plan.isCurrent().getAsBoolean()) {
      plan = session.prepare(sql, execution);
    }
    execution.widen(Parameters.tooWide(values, plan.signature().parameters));
    return execution.wideParameters().isEmpty() ? plan : session.prepare(sql, execution);
  }
}
