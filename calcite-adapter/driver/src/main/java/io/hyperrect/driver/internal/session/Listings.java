package io.hyperrect.driver.internal.session;

import static java.util.stream.Collectors.joining;

import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.driver.internal.time.TimeTypes;
import io.hyperrect.engine.format.FileData;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;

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
                    TimeTypes.shown(field.getType().toString()),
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
        execution ->
            InformationSchema.entries(new Compilation(session, execution).getRootSchema())
                .<List<?>>map(entry -> List.of(entry.schema().name, entry.name()))
                .toList());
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

  /** A row for each other statement that is running. */
  static Plan queries(String sql) {
    List<Plan.Field> fields =
        List.of(
            new Plan.Field("id", Long.class),
            new Plan.Field("client", String.class),
            new Plan.Field("started", String.class),
            new Plan.Field("seconds", Double.class),
            new Plan.Field("step", String.class),
            new Plan.Field("sql", String.class));
    return Plan.ofRows(
        sql,
        fields,
        execution ->
            execution.peers().list().stream()
                .filter(query -> query.run() != execution)
                .<List<?>>map(
                    query ->
                        List.of(
                            query.id(),
                            query.client(),
                            query.started().truncatedTo(ChronoUnit.SECONDS).toString(),
                            Math.round(query.seconds() * 1000) / 1000.0,
                            query.run().step(),
                            query.sql().strip()))
                .toList());
  }

  private static String options(FileData data) {
    return data.options().entrySet().stream().map(String::valueOf).collect(joining("&"));
  }

  private static List<Plan.Field> texts(String... names) {
    return Arrays.stream(names).map(name -> new Plan.Field(name, String.class)).toList();
  }
}
