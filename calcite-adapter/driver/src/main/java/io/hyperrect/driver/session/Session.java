package io.hyperrect.driver.session;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.errors.Suspects;
import io.hyperrect.driver.schema.Catalog;
import io.hyperrect.driver.settings.ConnectionRequest;
import io.hyperrect.driver.settings.Setting;
import io.hyperrect.driver.settings.Settings;
import io.hyperrect.engine.coordinator.Engine;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelProtoDataType;
import org.apache.calcite.schema.lookup.LikePattern;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** The state of one connection: its settings, its engine, its views and its Calcite schemas. */
public final class Session {
  /** The schema of the files and the views. */
  public static final String MAIN_SCHEMA = "main";

  /** The schema in which Calcite describes the others. */
  static final String METADATA_SCHEMA = "metadata";

  private final Catalog catalog;
  private final boolean servesClient;
  private final CalciteConnection calcite;
  private final CalciteSchema root;
  private volatile State state;

  /** All that statements can change. It is replaced whole, so a plan can tell that it is stale. */
  record State(Settings settings, Engine engine, Map<String, View> views) {}

  /** A named query. */
  record View(String name, String sql) {}

  /**
   * Opens a session, loading the model and connecting to the attached databases.
   *
   * @param servesClient whether statements come from a server's client, who may name no file
   */
  public Session(ConnectionRequest request, Catalog catalog, boolean servesClient) {
    this.catalog = catalog;
    this.servesClient = servesClient;
    Settings settings = request.settings();
    state = new State(settings, new Engine(settings.engineOptions(), catalog.threads()), Map.of());
    // Only a caching root lets a model say "cache", but it lists whole databases for each
    // statement.
    boolean caching = settings.text(Setting.MODEL).isPresent();
    MainSchema main = new MainSchema(() -> new Compilation(this, new Execution(null)).tables());
    // The root has the same tables, so they need no prefix when a model has its own default schema.
    root = CalciteSchema.createRootSchema(true, caching, "", main);
    root.add(MAIN_SCHEMA, main);
    root.add("TEXT", (RelProtoDataType) types -> types.createSqlType(SqlTypeName.VARCHAR));
    catalog.addDatabasesTo(root.plus());
    calcite =
        new InnerDriver(() -> new Compiler(new Compilation(this, new Execution(null))))
            .connect(request.calciteProperties(), root);
    if (caching) {
      root.plus().setCacheEnabled(false);
      Optional.ofNullable(root.getSubSchema(MAIN_SCHEMA, true))
          .ifPresent(schema -> schema.plus().setCacheEnabled(false));
    }
  }

  /** Plans one statement, which may end in a semicolon. */
  public Plan prepare(String text, Execution execution) {
    List<SqlScript.Span> spans = SqlScript.split(text);
    if (spans.size() != 1) {
      throw new HyperrectException(
          ErrorCode.SYNTAX_ERROR, "Expected one statement, but there are " + spans.size());
    }
    SqlScript.Span span = spans.get(0);
    String sql = text.substring(0, span.end());
    Suspects suspects = new Suspects(sql);
    execution.suspect(suspects);
    Plan plan =
        new Commands(this, sql, span.start())
            .recognise(execution)
            .orElseGet(() -> new Compilation(this, execution).plan(sql));
    return new Plan(
        plan.signature(),
        plan.isCurrent(),
        (run, parameters) -> {
          run.suspect(suspects);
          return plan.body().run(run, parameters);
        });
  }

  /** Calcite's connection, which holds the schemas and the types. */
  public CalciteConnection calcite() {
    return calcite;
  }

  public Settings settings() {
    return state.settings();
  }

  /** The names of the files and the views, and then of the other schemas, as {@code name.*}. */
  public List<String> contents() {
    List<String> names = new ArrayList<>(root.getTableNames(LikePattern.any()));
    names.sort(String.CASE_INSENSITIVE_ORDER);
    root.subSchemas().getNames(LikePattern.any()).stream()
        .filter(name -> !name.equals(MAIN_SCHEMA) && !name.equals(METADATA_SCHEMA))
        .forEach(name -> names.add(name + ".*"));
    return names;
  }

  /** The columns of a table or a view. */
  public RelDataType rowType(String schema, String table) {
    Compilation compilation = new Compilation(this, new Execution(null));
    CalciteSchema parent = requireNonNull(compilation.getRootSchema().getSubSchema(schema, true));
    CalciteSchema.TableEntry entry =
        Optional.ofNullable(parent.getTable(table, true))
            .orElseGet(() -> parent.getTableBasedOnNullaryFunction(table, true));
    return entry.getTable().getRowType(calcite.getTypeFactory());
  }

  State state() {
    return state;
  }

  Catalog catalog() {
    return catalog;
  }

  CalciteSchema root() {
    return root;
  }

  /** Changes a setting for the statements that follow; null stands for its default. */
  synchronized void set(Setting setting, @Nullable String value) {
    if (!setting.changesInPlace()) {
      throw setting.invalid(String.valueOf(value), "it can be given only when connecting", null);
    }
    if (servesClient && !setting.isOpenToClients(value == null ? "1" : value)) {
      throw setting.invalid(String.valueOf(value), "a client of a server cannot choose that", null);
    }
    Settings settings = state.settings().with(setting, value);
    state =
        new State(settings, new Engine(settings.engineOptions(), catalog.threads()), state.views());
  }

  /** Changes a copy of the views, which are found by name in any letter case. */
  synchronized void changeViews(Consumer<Map<String, View>> change) {
    Map<String, View> views = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    views.putAll(state.views());
    change.accept(views);
    state = new State(state.settings(), state.engine(), views);
  }
}
