package io.hyperrect.driver.internal.database;

import static java.util.stream.Collectors.joining;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.jspecify.annotations.Nullable;

/** What is known of one kind of database: its columns' meaning, and the SQL that it shares. */
abstract class DatabaseDialect {
  /** The scale of a decimal column whose values may have any, where not all have been seen. */
  static final int OPEN_SCALE = 10;

  private final String quote;
  private final boolean namesCatalogs;

  DatabaseDialect(DatabaseMetaData metadata) throws SQLException {
    quote = metadata.getIdentifierQuoteString().strip();
    namesCatalogs = metadata.supportsCatalogsInDataManipulation();
  }

  static DatabaseDialect of(Connection connection) throws SQLException {
    return isPostgres(connection)
        ? new PostgresDialect(connection)
        : new StandardDialect(connection);
  }

  static boolean isPostgres(Connection connection) throws SQLException {
    return connection.getMetaData().getDatabaseProductName().equals("PostgreSQL");
  }

  final String quote(String name) {
    return quote + name.replace(quote, quote + quote) + quote;
  }

  final String quote(TableName name) {
    return Stream.of(namesCatalogs ? name.catalog() : null, name.schema(), name.table())
        .filter(part -> part != null && !part.isEmpty())
        .map(this::quote)
        .collect(joining("."));
  }

  abstract List<DatabaseColumn> columns(DatabaseCursor cursor, TableName table) throws SQLException;

  /**
   * Whether it computes as we do, with PostgreSQL's syntax: arithmetic, CASE, LIKE, truth values,
   * the order of text under {@code COLLATE "C"}, and LIMIT.
   */
  abstract boolean computes();

  /** Whether the text can be sent unchanged. Null stands for text that is not known yet. */
  abstract boolean takes(@Nullable String text);

  /** Whether text that it takes may be written between quotes. Any other is bound. */
  boolean spells(String text) {
    return text.chars().allMatch(c -> c >= ' ' && c != '\\');
  }

  /** The expression for a value that is bound at the given placeholder. */
  String parameter(String placeholder, ValueKind kind) {
    return placeholder;
  }

  /** The expression for the select list. */
  String result(String sql, RelDataType type) {
    return sql;
  }

  /** Readies a connection for one query. It is rolled back afterwards. */
  void begin(Connection connection) throws SQLException {}

  /** Sets a parameter to one of {@link ValueKind#toJdbc}'s values. */
  abstract void bind(PreparedStatement statement, int index, Object value) throws SQLException;

  /** What reads a column of a result. */
  CellReader reader(ResultSet rows, int column, RelDataType type) throws SQLException {
    return () -> ValueKind.read(rows, column, type);
  }

  /** Gives one column's value in a result's current row. */
  @FunctionalInterface
  interface CellReader {
    @Nullable Object read() throws SQLException;
  }
}
