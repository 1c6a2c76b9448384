package io.hyperrect.driver.jdbc;

import io.hyperrect.driver.errors.SqlErrors;
import io.hyperrect.driver.session.Execution;
import io.hyperrect.driver.session.Plan;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.TypedValue;
import org.apache.calcite.linq4j.Enumerator;
import org.jspecify.annotations.Nullable;

/** Runs plans for one statement, plain or prepared, and stops the current run on request. */
final class StatementRunner {
  private volatile Execution current = new Execution(null);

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
      Execution execution,
      Supplier<Plan> planner,
      List<TypedValue> values)
      throws SQLException {
    current = execution;
    int timeout = statement.getQueryTimeout();
    if (timeout > 0) {
      execution.limitTo(Duration.ofSeconds(timeout));
    }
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
        return new Outcome(new JdbcResultSet(statement, plan.signature(), execution, rows), -1);
      }
      try (rows) {
        return new Outcome(null, translating(() -> rows.moveNext() ? count(rows.current()) : 0));
      } finally {
        execution.stop();
      }
    } catch (SQLException e) {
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

  Execution current() {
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
      Plan plan, Execution execution, List<@Nullable Object> parameters) throws SQLException {
    try {
      return plan.body().run(execution, parameters).enumerator();
    } catch (RuntimeException | AssertionError | LinkageError | VirtualMachineError e) {
      throw SqlErrors.toSqlException(execution.explain(e));
    }
  }

  private static long count(Object row) {
    return ((Number) (row instanceof Object[] cells ? cells[0] : row)).longValue();
  }
}
