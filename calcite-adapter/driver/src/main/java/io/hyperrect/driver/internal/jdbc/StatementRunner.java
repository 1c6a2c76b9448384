package io.hyperrect.driver.internal.jdbc;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.physical.ResultBatches;
import io.hyperrect.driver.internal.run.RunningQueries;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.driver.internal.session.Plan;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.TypedValue;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** Runs plans for one statement, plain or prepared, and stops the current run on request. */
final class StatementRunner {
  private volatile StatementRun current = new StatementRun(null);

  /**
   * What a run gave.
   *
   * @param rows null for a statement without a result
   * @param updateCount -1 for a statement with a result
   */
  record Outcome(@Nullable JdbcResultSet rows, long updateCount) {}

  /** Calls the work, and throws any failure as JDBC does. */
  static <T> T translating(Supplier<T> work) throws SQLException {
    try {
      return work.get();
    } catch (RuntimeException | AssertionError | LinkageError | VirtualMachineError e) {
      throw SqlErrors.toSqlException(e);
    }
  }

  /** Checks that a run gave a result, as {@code executeQuery} must. */
  static ResultSet required(@Nullable ResultSet rows) throws SQLException {
    if (rows == null) {
      throw SqlErrors.toSqlException(
          new HyperrectException(
              ErrorCode.INVALID_QUERY, "The statement has no result. Run it with execute."));
    }
    return rows;
  }

  Outcome run(
      AvaticaStatement statement,
      String sql,
      StatementRun execution,
      Supplier<Plan> planner,
      List<TypedValue> values)
      throws SQLException {
    current = execution;
    JdbcConnection connection = (JdbcConnection) statement.connection;
    RunningQueries.Entry entry = connection.started(sql, execution);
    IntStream.of(statement.getQueryTimeout(), connection.session().settings().queryTimeout())
        .filter(seconds -> seconds > 0)
        .min()
        .ifPresent(seconds -> execution.limitTo(Duration.ofSeconds(seconds)));
    try {
      Plan plan = translating(planner);
      if (plan.signature().parameters.size() > values.size()) {
        throw SqlErrors.toSqlException(
            new HyperrectException(
                ErrorCode.INVALID_QUERY, "A parameter (?) has no value. Use a PreparedStatement."));
      }
      List<@Nullable Object> parameters =
          translating(() -> Parameters.bind(values, plan.signature().parameters));
      execution.describe("Running");
      Enumerator<Object> rows = start(plan, execution, parameters);
      if (plan.signature().statementType == Meta.StatementType.SELECT) {
        long most = statement.getLargeMaxRows();
        return new Outcome(
            new JdbcResultSet(
                statement, plan.signature(), entry, rows, most == 0 ? Long.MAX_VALUE : most),
            -1);
      }
      try (rows) {
        Plan.Copy copy = plan.copy();
        long count =
            copy != null
                ? export(
                    copy,
                    rows,
                    execution,
                    new JdbcResultSet(statement, copy.rows(), entry, rows, Long.MAX_VALUE))
                : translating(() -> rows.moveNext() ? count(rows.current()) : 0);
        entry.end(null);
        return new Outcome(null, count);
      } finally {
        execution.stop();
      }
    } catch (SQLException | RuntimeException | Error e) {
      entry.end(SqlErrors.classify(e));
      execution.stop();
      throw e;
    }
  }

  /** Frees a result that arrived just after another thread had closed its statement. */
  static void closeIfAbandoned(Statement statement, Outcome outcome) throws SQLException {
    if (statement.isClosed()) {
      JdbcResultSet.discard(outcome.rows());
      throw SqlErrors.toSqlException(
          new HyperrectException(ErrorCode.CANCELLED, "The statement was closed"));
    }
  }

  StatementRun current() {
    return current;
  }

  @Nullable SQLWarning warnings() {
    SQLWarning first = null;
    for (String message : current.warnings()) {
      SQLWarning warning = new SQLWarning(message, "01000");
      if (first == null) {
        first = warning;
      } else {
        first.setNextWarning(warning);
      }
    }
    return first;
  }

  private static Enumerator<Object> start(
      Plan plan, StatementRun execution, List<@Nullable Object> parameters) throws SQLException {
    try {
      return plan.body().run(execution, parameters).enumerator();
    } catch (RuntimeException | AssertionError | LinkageError | VirtualMachineError e) {
      throw SqlErrors.toSqlException(execution.explain(e));
    }
  }

  private static long export(
      Plan.Copy copy, Enumerator<Object> rows, StatementRun execution, JdbcResultSet result)
      throws SQLException {
    RelDataType rowType =
        requireNonNull(((CalcitePrepare.CalciteSignature<?>) copy.rows()).rowType);
    try {
      return copy.export()
          .write(
              result,
              (draft, name, options) ->
                  ResultBatches.offer(rows, own -> own.write(draft, name, options, rowType)));
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      throw SqlErrors.toSqlException(execution.explain(e));
    }
  }

  private static long count(Object row) {
    return ((Number) (row instanceof Object[] cells ? cells[0] : row)).longValue();
  }
}
