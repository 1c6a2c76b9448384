package io.hyperrect.driver.internal.jdbc;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Streams;
import io.hyperrect.engine.operator.join.pipeline.Frame;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.schema.lookup.LikePattern;
import org.apache.calcite.sql.type.SqlTypeName;

/** Answers {@code DatabaseMetaData}'s questions about schemas, tables, columns and types. */
final class CatalogMeta extends LocalMeta {
  private static final Comparator<MetaTable> BY_NAME =
      Comparator.comparing((MetaTable table) -> table.tableSchem)
          .thenComparing(table -> table.tableName);

  private final JdbcConnection owner;

  CatalogMeta(JdbcConnection owner) {
    super(owner);
    this.owner = owner;
  }

  @Override
  public Map<DatabaseProperty, Object> getDatabaseProperties(ConnectionHandle handle) {
    return owner.calciteMeta().getDatabaseProperties(handle);
  }

  @Override
  public MetaResultSet getCatalogs(ConnectionHandle handle) {
    return createEmptyResultSet(MetaCatalog.class);
  }

  @Override
  public MetaResultSet getSchemas(ConnectionHandle handle, String catalog, Pat schemas) {
    return adopt(ask(meta -> meta.getSchemas(handle, null, schemas)));
  }

  @Override
  public MetaResultSet getTables(
      ConnectionHandle handle, String catalog, Pat schemas, Pat tables, List<String> types) {
    MetaResultSet answer = ask(meta -> meta.getTables(handle, null, schemas, tables, types));
    return adopt(
        answer,
        List.copyOf(
            sorted(
                answer,
                Comparator.comparing((MetaTable table) -> table.tableType)
                    .thenComparing(BY_NAME))));
  }

  @Override
  public MetaResultSet getTableTypes(ConnectionHandle handle) {
    return adopt(ask(meta -> meta.getTableTypes(handle)));
  }

  @Override
  public MetaResultSet getTypeInfo(ConnectionHandle handle) {
    return adopt(ask(meta -> meta.getTypeInfo(handle)));
  }

  @Override
  public MetaResultSet getFunctions(
      ConnectionHandle handle, String catalog, Pat schemas, Pat functions) {
    return adopt(ask(meta -> meta.getFunctions(handle, null, schemas, functions)));
  }

  /** Unlike Calcite's, gives plain type names, and is not stopped by one table's bad file. */
  @Override
  public MetaResultSet getColumns(
      ConnectionHandle handle, String catalog, Pat schemas, Pat tables, Pat columns) {
    Predicate<String> wanted = LikePattern.matcher(columns.s)::apply;
    List<Object> rows = new ArrayList<>();
    for (MetaTable table :
        sorted(ask(meta -> meta.getTables(handle, null, schemas, tables, null)), BY_NAME)) {
      fieldsOf(table).stream()
          .filter(field -> wanted.test(field.getName()))
          .forEach(field -> rows.add(describe(table, field)));
    }
    return adopt(ask(meta -> meta.getColumns(handle, null, schemas, tables, columns)), rows);
  }

  /** JDBC prescribes an order, and Calcite keeps none. */
  private static List<MetaTable> sorted(MetaResultSet tables, Comparator<MetaTable> order) {
    return Streams.stream(tables.firstFrame.rows).map(MetaTable.class::cast).sorted(order).toList();
  }

  private List<RelDataTypeField> fieldsOf(MetaTable table) {
    try {
      return owner.session().rowType(table.tableSchem, table.tableName).getFieldList();
    } catch (HyperrectException e) {
      // A query on the table reports what is wrong with it; a tool's list of the others goes on.
      return List.of();
    }
  }

  private static MetaColumn describe(MetaTable table, RelDataTypeField field) {
    RelDataType type = field.getType();
    SqlTypeName name =
        type.getSqlTypeName() == SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE
            ? SqlTypeName.TIMESTAMP
            : type.getSqlTypeName();
    int size = type.getPrecision() < 0 ? Integer.MAX_VALUE : type.getPrecision();
    return new MetaColumn(
        table.tableCat,
        table.tableSchem,
        table.tableName,
        field.getName(),
        name.getJdbcOrdinal(),
        name.getSpaceName(),
        size,
        name.allowsScale() ? Integer.valueOf(type.getScale()) : null,
        10,
        type.isNullable() ? DatabaseMetaData.columnNullable : DatabaseMetaData.columnNoNulls,
        size,
        field.getIndex() + 1,
        type.isNullable() ? "YES" : "NO",
        "NO",
        "NO");
  }

  /** Calcite's answer, without the statement that it opened for it. */
  private synchronized MetaResultSet ask(Function<Meta, MetaResultSet> question) {
    MetaResultSet answer = question.apply(owner.calciteMeta());
    AvaticaConnection calcite = (AvaticaConnection) owner.session().calcite();
    try {
      requireNonNull(calcite.statementMap.get(answer.statementId)).close();
    } catch (SQLException e) {
      throw Failures.unchecked(e);
    }
    return answer;
  }

  private MetaResultSet adopt(MetaResultSet answer) {
    return adopt(answer, answer.firstFrame.rows);
  }

  private MetaResultSet adopt(MetaResultSet answer, Iterable<Object> rows) {
    return createResultSet(
        Map.of(),
        answer.signature.columns,
        answer.signature.cursorFactory,
        new Frame(0, true, rows));
  }
}
