package io.hyperrect.driver.internal.database;

import com.google.common.collect.Sets;
import io.hyperrect.driver.internal.run.StatementRun;
import java.sql.ResultSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaVersion;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.Wrapper;
import org.apache.calcite.schema.impl.AbstractSchema;
import org.apache.calcite.schema.lookup.LikePattern;
import org.apache.calcite.schema.lookup.Lookup;
import org.apache.calcite.schema.lookup.Named;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** The tables and views of one of a database's schemas. Each statement looks them up anew. */
public final class DatabaseSchema extends AbstractSchema {
  /** Databases list their indexes, sequences and types among their tables. */
  private static final Pattern HAS_ROWS =
      Pattern.compile("(?i)(?!.*(INDEX|TOAST)).*(TABLE|VIEW|SYNONYM|ALIAS|TEMPORARY).*");

  private final Database database;
  private final @Nullable String catalog;
  private final @Nullable String schema;

  /** What a statement's snapshot has found so far. Null in the schema that outlasts statements. */
  private final @Nullable Map<String, Table> found;

  private final @Nullable StatementRun run;

  public DatabaseSchema(Database database, @Nullable String catalog, @Nullable String schema) {
    this(database, catalog, schema, null, null);
  }

  private DatabaseSchema(
      Database database,
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable Map<String, Table> found,
      @Nullable StatementRun run) {
    this.database = database;
    this.catalog = catalog;
    this.schema = schema;
    this.found = found;
    this.run = run;
  }

  @Override
  public Schema snapshot(SchemaVersion version) {
    return new DatabaseSchema(database, catalog, schema, new ConcurrentHashMap<>(), runOf(version));
  }

  /** The run for which a snapshot is taken, which can then stop its look-ups. */
  static @Nullable StatementRun runOf(SchemaVersion version) {
    return version instanceof Wrapper wrapper ? wrapper.unwrap(StatementRun.class) : null;
  }

  @Override
  public Lookup<Table> tables() {
    return new Lookup<>() {
      @Override
      public @Nullable Table get(String name) {
        Table known = found == null ? null : found.get(name);
        return known != null ? known : list(TableName.pattern(name)).get(name);
      }

      /** Of names that differ only in letter case, the one that is spelled so comes first. */
      @Override
      public @Nullable Named<Table> getIgnoreCase(String name) {
        Table exact = get(name);
        return exact != null
            ? new Named<>(name, exact)
            : list("%").entrySet().stream()
                .filter(entry -> entry.getKey().equalsIgnoreCase(name))
                .map(entry -> new Named<>(entry.getKey(), entry.getValue()))
                .findFirst()
                .orElse(null);
      }

      @Override
      public Set<String> getNames(LikePattern pattern) {
        return Sets.filter(list("%").keySet(), pattern.matcher()::apply);
      }
    };
  }

  private Map<String, Table> list(@Nullable String pattern) {
    return database.ask(
        connection -> {
          Map<String, Table> tables = new TreeMap<>();
          try (ResultSet rows =
              connection
                  .getMetaData()
                  .getTables(catalog, TableName.pattern(schema), pattern, null)) {
            while (rows.next()) {
              TableName name = new TableName(catalog, schema, rows.getString("TABLE_NAME"));
              String type = String.valueOf(rows.getString("TABLE_TYPE"));
              if (name.sharesSchema(rows) && HAS_ROWS.matcher(type).matches()) {
                Table table = new DatabaseTable(database, name, tableType(type), run);
                tables.put(
                    name.table(),
                    found == null ? table : found.computeIfAbsent(name.table(), key -> table));
              }
            }
          }
          return tables;
        });
  }

  private static TableType tableType(String name) {
    return Util.enumVal(TableType.TABLE, name.toUpperCase(Locale.ROOT).replace(' ', '_'));
  }
}
