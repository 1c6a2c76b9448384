package io.hyperrect.differential;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Answers;
import io.hyperrect.support.PostgresServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * PostgreSQL, asked when DuckDB refuses a query or disagrees with us. It starts at the first need.
 */
final class Arbiter implements AutoCloseable {
  /** What the random queries use, and PostgreSQL lacks. */
  private static final String VOCABULARY =
      """
      SET jit = off;
      CREATE DOMAIN tinyint AS smallint;
      CREATE DOMAIN double AS float8;
      CREATE DOMAIN varbinary AS bytea;
      CREATE FUNCTION unhex(text) RETURNS bytea RETURN decode($1, 'hex');
      CREATE AGGREGATE min(boolean) (sfunc = booland_statefunc, stype = boolean);
      CREATE AGGREGATE max(boolean) (sfunc = boolor_statefunc, stype = boolean);
      """;

  private static final int SECONDS = 120;

  private @Nullable PostgresServer server;
  private @Nullable Connection connection;
  private @Nullable RandomDatabase loaded;

  /** The rows, or null if PostgreSQL is not installed or refuses both spellings of the query. */
  @Nullable List<List<Object>> answer(RandomDatabase database, QueryText query)
      throws SQLException {
    if (!PostgresServer.isInstalled()) {
      return null;
    }
    Connection postgres = connect();
    if (database != loaded) {
      Sql.execute(
          postgres,
          database
                  .script()
                  .replaceAll(
                      "CREATE OR REPLACE TABLE (\\w+)", "DROP TABLE IF EXISTS $1; CREATE TABLE $1")
              + " ANALYZE");
      loaded = database;
    }
    for (String sql : List.of(query.sql(), query.forDuckDb())) {
      try {
        return query.comparable(Answers.of(postgres.createStatement(), sql, SECONDS));
      } catch (SQLException e) {
        System.out.println("PostgreSQL refuses: " + e.getMessage().lines().findFirst().orElse(""));
      }
    }
    return null;
  }

  private Connection connect() throws SQLException {
    if (connection == null) {
      try {
        server = PostgresServer.start();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      connection = server.connect();
      Sql.execute(connection, VOCABULARY);
    }
    return connection;
  }

  @Override
  public void close() throws IOException, SQLException {
    if (connection != null) {
      connection.close();
    }
    if (server != null) {
      server.close();
    }
  }
}
