package io.hyperrect.driver.session;

import static java.util.stream.Collectors.joining;

import io.hyperrect.driver.settings.Setting;
import io.hyperrect.engine.file.FileData;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.schema.lookup.LikePattern;

/** The results of DESCRIBE and SHOW. */
final class Listings {
  private Listings() {}

  /** A row for each column of the query. A file's table also tells how the file was read. */
  static Plan columns(Session session, String sql, String query, boolean ofTable) {
    return Plan.ofRows(
        sql,
        texts("column_name", "column_type", "nullable", "note", "read_with"),
        execution -> {
          Compilation compilation = new Compilation(session, execution);
          RelDataType rowType = compilation.rowType(query);
          Optional<FileData> file = ofTable ? compilation.soleFile() : Optional.empty();
          List<List<?>> rows = new ArrayList<>();
          for (RelDataTypeField field : rowType.getFieldList()) {
            rows.add(
                List.of(
                    field.getName(),
                    field.getType().toString(),
                    field.getType().isNullable() ? "YES" : "NO",
                    file.map(data -> data.note(field.getIndex())).orElse(""),
                    file.filter(data -> rows.isEmpty()).map(Listings::options).orElse("")));
          }
          return rows;
        });
  }

  static Plan tables(Session session, String sql) {
    return Plan.ofRows(
        sql,
        texts("schema_name", "table_name"),
        execution -> {
          List<List<?>> rows = new ArrayList<>();
          CalciteSchema root = new Compilation(session, execution).getRootSchema();
          root.getSubSchemaMap()
              .forEach(
                  (name, schema) -> {
                    if (!name.equals(Session.METADATA_SCHEMA)) {
                      Set<String> tables = new TreeSet<>(schema.getTableNames(LikePattern.any()));
                      tables.addAll(schema.getTablesBasedOnNullaryFunctions().keySet());
                      tables.forEach(table -> rows.add(List.of(name, table)));
                    }
                  });
          return rows;
        });
  }

  /** A row for each setting that SET can change; the value is NULL where it is the default. */
  static Plan settings(Session session, String sql) {
    return Plan.ofRows(
        sql,
        texts("name", "value"),
        execution ->
            Arrays.stream(Setting.values())
                .filter(Setting::changesInPlace)
                .<List<?>>map(
                    each -> Arrays.asList(each.key(), session.settings().text(each).orElse(null)))
                .toList());
  }

  private static String options(FileData data) {
    return data.options().entrySet().stream().map(String::valueOf).collect(joining("&"));
  }

  private static List<Plan.Field> texts(String... names) {
    return Arrays.stream(names).map(name -> new Plan.Field(name, String.class)).toList();
  }
}
