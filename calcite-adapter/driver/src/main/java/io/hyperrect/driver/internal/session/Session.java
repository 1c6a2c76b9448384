package io.hyperrect.driver.internal.session;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.database.Database;
import io.hyperrect.driver.internal.database.ModelDatabase;
import io.hyperrect.driver.internal.errors.ErrorLocator;
import io.hyperrect.driver.internal.parser.SqlScript;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.driver.internal.settings.Settings;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.Engine;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelProtoDataType;
import org.apache.calcite.schema.lookup.LikePattern;
import org.apache.calcite.sql.parser.SqlParserImplFactory;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The state of one connection: its settings, its engine, its definitions and its Calcite schemas.
 */
public final class Session {
  /** The schema of the files and the views. */
  public static final String MAIN_SCHEMA = "main";

  /** The schema in which Calcite describes the others. */
  static final String METADATA_SCHEMA = "metadata";

  private final Catalog catalog;
  private final boolean servesClient;
  private final CalciteConnection calcite;
  private final CalciteSchema root;
  private final Map<javax.sql.DataSource, Database> databases = new ConcurrentHashMap<>();
  private volatile State state;
  private boolean closed;
  private final PlanCache plans = new PlanCache();

  /** Whether others can change the schemas, so that a name may come to mean something else. */
  private volatile boolean shared;

  /** All that statements can change. It is replaced whole, so a plan can tell that it is stale. */
  record State(Settings settings, Engine engine, Map<String, Definition> definitions) {}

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
    MainSchema main = new MainSchema(() -> new Compilation(this, new StatementRun(null)).tables());
    // The root has the same tables, so they need no prefix when a model has its own default schema.
    root = CalciteSchema.createRootSchema(true, caching, "", main);
    root.add(MAIN_SCHEMA, main);
    root.add("TEXT", (RelProtoDataType) types -> types.createSqlType(SqlTypeName.VARCHAR));
    catalog.addDatabasesTo(root.plus());
    shared = caching || catalog.hasDatabases();
    calcite =
        new InnerDriver(() -> new Compiler(new Compilation(this, new StatementRun(null))))
            .connect(request.calciteProperties(), root);
    shared |= calcite.config().parserFactory(SqlParserImplFactory.class, null) != null;
    if (caching) {
      ModelDatabase.replaceIn(root, databases, null);
      root.plus().setCacheEnabled(false);
      Optional.ofNullable(root.getSubSchema(MAIN_SCHEMA, true))
          .ifPresent(schema -> schema.plus().setCacheEnabled(false));
    }
  }

  /** Plans one statement, which may end in a semicolon. */
  public Plan prepare(String text, StatementRun execution) {
    Compilation compilation = new Compilation(this, execution);
    boolean caching =
        !shared
            && execution.wideParameters().isEmpty()
            && compilation.state().engine().options().uses(Optimization.PLAN_CACHE);
    List<String> schema = compilation.getDefaultSchemaPath();
    Plan plan = caching ? plans.find(text, schema, execution) : null;
    if (plan == null) {
      plan = plan(text, compilation);
      if (caching && compilation.isReusable()) {
        plans.add(text, schema, execution, plan);
      }
    }
    return plan;
  }

  private Plan plan(String text, Compilation compilation) {
    List<SqlScript.Span> spans = SqlScript.split(text);
    if (spans.size() != 1) {
      throw new HyperrectException(
          ErrorCode.SYNTAX_ERROR, "Expected one statement, but there are " + spans.size());
    }
    String sql = text.substring(0, spans.get(0).end());
    ErrorLocator suspects = new ErrorLocator(sql);
    compilation.execution().suspect(suspects);
    Plan plan = new Commands(this, sql, compilation).plan();
    return new Plan(
        plan.signature(),
        plan.isCurrent(),
        (run, parameters) -> {
          run.suspect(suspects);
          return plan.body().run(run, parameters);
        },
        plan.copy());
  }

  /** Calcite's connection, which holds the schemas and the types. */
  public CalciteConnection calcite() {
    return calcite;
  }

  /** Calcite's connection, for a user who may add to its schemas. */
  public CalciteConnection share() {
    shared = true;
    plans.clear();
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
    Compilation compilation = new Compilation(this, new StatementRun(null));
    CalciteSchema parent = requireNonNull(compilation.getRootSchema().getSubSchema(schema, true));
    CalciteSchema.TableEntry entry =
        Optional.ofNullable(parent.getTable(table, true))
            .orElseGet(() -> parent.getTableBasedOnNullaryFunction(table, true));
    return entry.getTable().getRowType(calcite.getTypeFactory());
  }

  State state() {
    return state;
  }

  boolean servesClient() {
    return servesClient;
  }

  Catalog catalog() {
    return catalog;
  }

  CalciteSchema root() {
    return root;
  }

  /** The schemas as one statement sees them. The application may have added some at any time. */
  CalciteSchema snapshot(Compilation compilation) {
    CalciteSchema snapshot = root.createSnapshot(compilation);
    ModelDatabase.replaceIn(snapshot, databases, compilation.execution());
    return snapshot;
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
    plans.clear();
    state =
        new State(
            settings, new Engine(settings.engineOptions(), catalog.threads()), state.definitions());
  }

  /** Changes a copy of the definitions, which are found by name in any letter case. */
  synchronized void redefine(Consumer<Map<String, Definition>> change) {
    if (closed) {
      throw new HyperrectException(ErrorCode.CANCELLED, "The connection was closed");
    }
    Map<String, Definition> old = state.definitions();
    Map<String, Definition> changed = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    changed.putAll(old);
    change.accept(changed);
    state = new State(state.settings(), state.engine(), changed);
    plans.clear();
    for (Definition definition : old.values()) {
      if (definition instanceof Definition.Result result
          && !result.equals(changed.get(result.name()))) {
        result.release().run();
      }
    }
  }

  /** Frees the kept tables, and closes Calcite's connection. */
  public synchronized void close() throws SQLException {
    if (!closed) {
      redefine(Map::clear);
      closed = true;
      calcite.close();
    }
  }
}
