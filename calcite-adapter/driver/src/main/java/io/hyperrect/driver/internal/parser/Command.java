package io.hyperrect.driver.internal.parser;

import java.util.List;
import java.util.Map;
import org.apache.calcite.sql.SqlIdentifier;
import org.jspecify.annotations.Nullable;

/**
 * A statement that is not a query. A query within one is the statement's text with all else blanked
 * out, so that the places in its errors are the statement's.
 */
public sealed interface Command {
  /** What CREATE makes. */
  enum Kind {
    TABLE,
    VIEW
  }

  /** What CREATE does if the name is taken. */
  enum IfExists {
    FAIL,
    REPLACE,
    KEEP
  }

  /** {@code EXPLAIN [ANALYZE [VERBOSE]] query}. */
  record Explain(String query, boolean analyze, boolean verbose) implements Command {}

  /** {@code DESCRIBE query}, or {@code DESCRIBE table} with a query for all of the table. */
  record Describe(String query, boolean ofTable) implements Command {}

  /** {@code SHOW TABLES}. */
  record ShowTables() implements Command {}

  /** {@code SHOW SETTINGS}. */
  record ShowSettings() implements Command {}

  /** {@code SHOW QUERIES}. */
  record ShowQueries() implements Command {}

  /** {@code KILL id}. */
  record Kill(long id) implements Command {}

  /** {@code SET setting = value}, or {@code RESET setting} if the value is null. */
  record Assign(String setting, @Nullable String value) implements Command {}

  /** {@code CREATE TABLE} or {@code VIEW}, with new names for the query's first columns. */
  record Create(
      Kind kind, SqlIdentifier name, List<String> columns, String query, IfExists existing)
      implements Command {}

  /** {@code DROP TABLE} or {@code VIEW}. */
  record Drop(Kind kind, List<SqlIdentifier> names, boolean ifExists) implements Command {}

  /** {@code COPY ... TO}, with the options' names in lower case. */
  record Copy(String query, String path, Map<String, String> options) implements Command {}
}
