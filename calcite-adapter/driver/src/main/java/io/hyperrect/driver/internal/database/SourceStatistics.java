package io.hyperrect.driver.internal.database;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.metadata.RelMdUtil;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * What a database's catalog says of a table. Calcite's JDBC adapter takes every table for 100 rows.
 *
 * @param rows 0 if unknown
 * @param distinct the number of different values, for the columns where it is known
 */
public record SourceStatistics(double rows, Map<String, Double> distinct) {
  private static final SourceStatistics UNKNOWN = new SourceStatistics(0, Map.of());

  private static final String POSTGRESQL_QUERY =
      """
      SELECT c.reltuples, s.attname, s.n_distinct
      FROM pg_catalog.pg_class c
      JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
      LEFT JOIN pg_catalog.pg_stats s ON s.schemaname = n.nspname AND s.tablename = c.relname
      WHERE n.nspname = coalesce(?, current_schema()) AND c.relname = ?\
      """;

  /** Asks the catalog only; no row of the table is read. */
  public static SourceStatistics of(DataSource database, TableName table) {
    try (Connection connection = database.getConnection()) {
      SourceStatistics found =
          DatabaseDialect.isPostgres(connection)
              ? fromPostgresql(connection, table)
              : fromIndexes(connection, table);
      return found.isKnown() ? found : UNKNOWN;
    } catch (SQLException | UnsupportedOperationException e) {
      // A user may read a table but not its statistics. A source that is down fails when it is
      // read.
      return UNKNOWN;
    }
  }

  public boolean isKnown() {
    return rows > 0;
  }

  /** The number of different values of some columns among a scan's rows, or null if unknown. */
  public @Nullable Double distinctRows(
      RelNode scan, ImmutableBitSet columns, @Nullable RexNode predicate) {
    double combinations = 1;
    for (int column : columns) {
      Double count = distinct.get(scan.getRowType().getFieldNames().get(column));
      if (count == null) {
        return null;
      }
      combinations *= count;
    }
    return Math.max(1, Math.min(combinations, rows * RelMdUtil.guessSelectivity(predicate)));
  }

  private static SourceStatistics fromPostgresql(Connection connection, TableName table)
      throws SQLException {
    double rows = 0;
    Map<String, Double> distinct = new HashMap<>();
    try (PreparedStatement statement = connection.prepareStatement(POSTGRESQL_QUERY)) {
      statement.setString(1, table.schema());
      statement.setString(2, table.table());
      try (ResultSet result = statement.executeQuery()) {
        while (result.next()) {
          rows = result.getDouble(1);
          double count = result.getDouble(3);
          if (count != 0) {
            // A negative count is a share of the rows.
            distinct.put(result.getString(2), count > 0 ? count : -count * rows);
          }
        }
      }
    }
    return new SourceStatistics(rows, distinct);
  }

  /** JDBC's only statistics: the size of each index. A unique one on one column gives a key. */
  private static SourceStatistics fromIndexes(Connection connection, TableName table)
      throws SQLException {
    double rows = 0;
    Map<String, List<String>> uniqueIndexes = new HashMap<>();
    try (ResultSet result =
        connection
            .getMetaData()
            .getIndexInfo(table.catalog(), table.schema(), table.table(), false, true)) {
      while (result.next()) {
        boolean unique = !result.getBoolean("NON_UNIQUE");
        String index = result.getString("INDEX_NAME");
        String column = result.getString("COLUMN_NAME");
        rows = Math.max(rows, result.getDouble("CARDINALITY"));
        if (unique && column != null) {
          uniqueIndexes.computeIfAbsent(index, name -> new ArrayList<>()).add(column);
        }
      }
    }
    Map<String, Double> distinct = new HashMap<>();
    for (List<String> columns : uniqueIndexes.values()) {
      if (columns.size() == 1) {
        distinct.put(columns.get(0), rows);
      }
    }
    return new SourceStatistics(rows, distinct);
  }
}
