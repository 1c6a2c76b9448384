package io.hyperrect.driver.internal.database;

import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Where a table is in its database. JDBC gives null for a level that the database lacks. */
public record TableName(@Nullable String catalog, @Nullable String schema, String table) {
  /** A pattern for {@code DatabaseMetaData} that matches the name, and maybe others. */
  static @Nullable String pattern(@Nullable String name) {
    return name == null ? null : name.replace('\\', '_');
  }

  /** Whether a row of {@code getTables} or {@code getColumns} is of this table's schema. */
  boolean sharesSchema(ResultSet row) throws SQLException {
    return schema == null || schema.equals(row.getString("TABLE_SCHEM"));
  }
}
