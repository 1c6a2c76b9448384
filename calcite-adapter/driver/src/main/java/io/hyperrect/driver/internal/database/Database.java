package io.hyperrect.driver.internal.database;

import com.google.common.base.Suppliers;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Supplier;
import javax.sql.DataSource;

/** A database that queries read, under the name of its schema. Nothing connects until it must. */
public final class Database {
  private final String name;
  private final DataSource connections;
  private final Supplier<DatabaseDialect> dialect;

  public Database(String name, DataSource connections) {
    this.name = name;
    this.connections = connections;
    dialect = Suppliers.memoize(() -> ask(DatabaseDialect::of));
  }

  /** A question for the database's catalog. */
  @FunctionalInterface
  interface Question<T> {
    T ask(Connection connection) throws SQLException;
  }

  String name() {
    return name;
  }

  DataSource connections() {
    return connections;
  }

  DatabaseDialect dialect() {
    return dialect.get();
  }

  <T> T ask(Question<T> question) {
    try (Connection connection = connections.getConnection()) {
      return question.ask(connection);
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  HyperrectException failure(SQLException cause) {
    return new HyperrectException(
        ErrorCode.SOURCE_FAILED,
        "The database '" + name + "' failed: " + cause.getMessage(),
        cause);
  }
}
