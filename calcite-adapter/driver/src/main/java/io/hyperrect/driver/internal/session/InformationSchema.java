package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.time.TimeTypes;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.calcite.DataContext;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.schema.ScannableTable;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.schema.lookup.LikePattern;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** The standard's views of the schemas, their tables and their columns. */
final class InformationSchema extends AbstractSchema {
  static final String NAME = "information_schema";
  private static final String CATALOG = "hyperrect";

  private final Compilation compilation;

  /** A table, and the schema that it is in. */
  record Entry(CalciteSchema schema, String name) {
    Table table() {
      return Optional.ofNullable(schema.getTable(name, true))
          .orElseGet(() -> schema.getTableBasedOnNullaryFunction(name, true))
          .getTable();
    }
  }

  InformationSchema(Compilation compilation) {
    this.compilation = compilation;
  }

  /** The user's tables and views, by schema and name. */
  static Stream<Entry> entries(CalciteSchema root) {
    return schemas(root)
        .flatMap(
            schema -> {
              Set<String> names = new TreeSet<>(schema.getTableNames(LikePattern.any()));
              names.addAll(schema.getTablesBasedOnNullaryFunctions().keySet());
              return names.stream().map(name -> new Entry(schema, name));
            });
  }

  private static Stream<CalciteSchema> schemas(CalciteSchema root) {
    return root.getSubSchemaMap().values().stream()
        .filter(
            schema ->
                !schema.name.equals(Session.METADATA_SCHEMA)
                    && !(schema.schema instanceof InformationSchema));
  }

  @Override
  protected Map<String, Table> getTableMap() {
    return Map.of(
        "schemata",
        new Listing(
            List.of("catalog_name", "schema_name"),
            List.of(),
            () ->
                schemas(compilation.getRootSchema())
                    .map(schema -> new Object[] {CATALOG, schema.name})),
        "tables",
        new Listing(
            List.of("table_catalog", "table_schema", "table_name", "table_type"),
            List.of(),
            () -> entries(compilation.getRootSchema()).map(InformationSchema::describe)),
        "columns",
        new Listing(
            List.of(
                "table_catalog",
                "table_schema",
                "table_name",
                "column_name",
                "ordinal_position",
                "column_default",
                "is_nullable",
                "data_type",
                "character_maximum_length",
                "numeric_precision",
                "numeric_scale"),
            List.of(4, 8, 9, 10),
            () -> entries(compilation.getRootSchema()).flatMap(this::columns)));
  }

  private static Object[] describe(Entry entry) {
    boolean view = entry.table().getJdbcTableType() == Schema.TableType.VIEW;
    return new Object[] {CATALOG, entry.schema().name, entry.name(), view ? "VIEW" : "BASE TABLE"};
  }

  /** One table that cannot be read must not hide the others. */
  private Stream<@Nullable Object[]> columns(Entry entry) {
    try {
      return entry.table().getRowType(compilation.getTypeFactory()).getFieldList().stream()
          .map(field -> describe(entry, field));
    } catch (HyperrectException e) {
      compilation.execution().check();
      compilation
          .execution()
          .warn("The columns of '" + entry.name() + "' are left out. " + e.getMessage());
      return Stream.empty();
    }
  }

  private static @Nullable Object[] describe(Entry entry, RelDataTypeField field) {
    RelDataType type = field.getType();
    boolean exact = SqlTypeUtil.isExactNumeric(type);
    return new Object[] {
      CATALOG,
      entry.schema().name,
      entry.name(),
      field.getName(),
      field.getIndex() + 1,
      null,
      type.isNullable() ? "YES" : "NO",
      TimeTypes.shown(type.toString()),
      SqlTypeUtil.inCharFamily(type) && type.getPrecision() >= 0 ? type.getPrecision() : null,
      exact ? type.getPrecision() : null,
      exact ? type.getScale() : null
    };
  }

  /** A table that is computed when it is read. Its columns are text, but for the given integers. */
  private static final class Listing extends AbstractTable implements ScannableTable {
    private final List<String> names;
    private final List<Integer> integers;
    private final Supplier<Stream<@Nullable Object[]>> rows;

    Listing(List<String> names, List<Integer> integers, Supplier<Stream<@Nullable Object[]>> rows) {
      this.names = names;
      this.integers = integers;
      this.rows = rows;
    }

    @Override
    public RelDataType getRowType(RelDataTypeFactory types) {
      RelDataTypeFactory.Builder row = types.builder();
      for (int i = 0; i < names.size(); i++) {
        row.add(names.get(i), integers.contains(i) ? SqlTypeName.INTEGER : SqlTypeName.VARCHAR)
            .nullable(true);
      }
      return row.build();
    }

    @Override
    public Enumerable<@Nullable Object[]> scan(DataContext context) {
      return Linq4j.asEnumerable(rows.get().toList());
    }
  }
}
