package io.hyperrect.driver.internal.database;

import com.google.common.base.Suppliers;
import io.hyperrect.driver.internal.run.StatementRun;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Supplier;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.metadata.BuiltInMetadata;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.impl.AbstractTable;
import org.jspecify.annotations.Nullable;

/** A table or a view of a database. Its columns and statistics are asked for when first needed. */
public final class DatabaseTable extends AbstractTable implements ScannableTable {
  private final Database database;
  private final TableName name;
  private final Schema.TableType type;
  private final Supplier<List<DatabaseColumn>> columns;
  private final Supplier<SourceStatistics> statistics;

  DatabaseTable(
      Database database, TableName name, Schema.TableType type, @Nullable StatementRun run) {
    this.database = database;
    this.name = name;
    this.type = type;
    columns = Suppliers.memoize(() -> describe(run));
    statistics = Suppliers.memoize(() -> SourceStatistics.of(database.connections(), name));
  }

  /** The table that the operator scans, if it scans one of these. */
  public static @Nullable DatabaseTable scannedBy(RelNode rel) {
    return rel instanceof TableScan scan ? scan.getTable().unwrap(DatabaseTable.class) : null;
  }

  Database database() {
    return database;
  }

  TableName name() {
    return name;
  }

  List<DatabaseColumn> columns() {
    return columns.get();
  }

  @Override
  public RelDataType getRowType(RelDataTypeFactory factory) {
    RelDataTypeFactory.Builder row = factory.builder();
    columns().forEach(column -> row.add(column.name(), column.toRelDataType(factory)));
    return row.build();
  }

  @Override
  public Schema.TableType getJdbcTableType() {
    return type;
  }

  @Override
  public Statistic getStatistic() {
    return new Statistic() {
      @Override
      public @Nullable Double getRowCount() {
        return statistics.get().isKnown() ? statistics.get().rows() : null;
      }
    };
  }

  /** All of the table, for a plan that {@link DatabasePushdown} has not seen. */
  @Override
  public Enumerable<@Nullable Object[]> scan(DataContext context) {
    return new SelectWriter(database)
        .scan(this)
        .toStatement(getRowType(context.getTypeFactory()))
        .rows(context, new Object[0]);
  }

  @Override
  public <C> @Nullable C unwrap(Class<C> wanted) {
    return wanted == BuiltInMetadata.DistinctRowCount.Handler.class
        ? wanted.cast(
            (BuiltInMetadata.DistinctRowCount.Handler)
                (scan, metadata, key, predicate) ->
                    statistics.get().distinctRows(scan, key, predicate))
        : super.unwrap(wanted);
  }

  private List<DatabaseColumn> describe(@Nullable StatementRun run) {
    try (DatabaseCursor cursor = new DatabaseCursor(database, run)) {
      return database.dialect().columns(cursor, name);
    } catch (SQLException e) {
      throw database.failure(e);
    }
  }
}
