package io.hyperrect.driver.internal.database;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.run.StatementRun;
import java.util.Map;
import org.apache.calcite.adapter.jdbc.JdbcBaseSchema;
import org.apache.calcite.adapter.jdbc.JdbcTable;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.SchemaVersion;
import org.apache.calcite.schema.Schemas;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.Wrapper;
import org.apache.calcite.schema.impl.DelegatingSchema;
import org.apache.calcite.schema.lookup.Lookup;
import org.jspecify.annotations.Nullable;

/**
 * A JDBC schema of a model or a host, with its views and functions, whose tables are read as ours.
 */
public final class ModelDatabase extends DelegatingSchema implements Wrapper {
  private final String name;
  private final Map<javax.sql.DataSource, Database> databases;
  private final @Nullable StatementRun run;

  private ModelDatabase(
      Schema original,
      String name,
      Map<javax.sql.DataSource, Database> databases,
      @Nullable StatementRun run) {
    super(original);
    this.name = name;
    this.databases = databases;
    this.run = run;
  }

  /**
   * Puts one of these in the place of each of Calcite's JDBC schemas in the root.
   *
   * @param databases those that the connection has met, to which new ones are added
   * @param run the statement that the schemas are a snapshot for, if any
   */
  public static void replaceIn(
      CalciteSchema root,
      Map<javax.sql.DataSource, Database> databases,
      @Nullable StatementRun run) {
    for (CalciteSchema each : root.getSubSchemaMap().values()) {
      if (each.schema instanceof JdbcBaseSchema) {
        root.add(each.name, new ModelDatabase(each.plus(), each.name, databases, run));
      }
    }
  }

  @Override
  public Schema snapshot(SchemaVersion version) {
    return new ModelDatabase(schema, name, databases, DatabaseSchema.runOf(version));
  }

  @Override
  public Lookup<Table> tables() {
    // Calcite takes the name for a pattern, and may have found another table of the same schema.
    return schema
        .tables()
        .map(
            (table, tableName) ->
                table instanceof JdbcTable jdbc
                    ? new DatabaseTable(
                        databases.computeIfAbsent(
                            jdbc.jdbcSchema.getDataSource(), source -> new Database(name, source)),
                        new TableName(jdbc.jdbcCatalogName, jdbc.jdbcSchemaName, tableName),
                        jdbc.jdbcTableType,
                        run)
                    : table);
  }

  @Override
  public Lookup<? extends Schema> subSchemas() {
    return schema.subSchemas().map((child, key) -> new ModelDatabase(child, name, databases, run));
  }

  @Override
  public Expression getExpression(@Nullable SchemaPlus parent, String schemaName) {
    return Schemas.subSchemaExpression(requireNonNull(parent), schemaName, ModelDatabase.class);
  }

  /** Calcite's adapter asks for the data source, for a table that was taken out of this schema. */
  @Override
  public <C> @Nullable C unwrap(Class<C> type) {
    return schema instanceof SchemaPlus original ? original.unwrap(type) : null;
  }
}
