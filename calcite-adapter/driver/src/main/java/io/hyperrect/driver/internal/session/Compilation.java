package io.hyperrect.driver.internal.session;

import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import io.hyperrect.driver.internal.catalog.FileTable;
import io.hyperrect.driver.internal.catalog.StoredFile;
import io.hyperrect.driver.internal.errors.SyntaxErrors;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.config.CalciteConnectionProperty;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.schema.SchemaVersion;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.Wrapper;
import org.apache.calcite.schema.impl.ViewTable;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.tools.RelRunner;
import org.jspecify.annotations.Nullable;

/**
 * What one statement sees while it is planned: a fixed state of the session, and its own tables.
 */
final class Compilation implements CalcitePrepare.Context, SchemaVersion, Wrapper {
  private final Session session;
  private final Session.State state;
  private final StatementRun execution;
  private final Supplier<CalciteSchema> snapshot;
  private final Supplier<Map<String, Table>> tables = Suppliers.memoize(this::createTables);
  private final Map<String, RelDataType> viewTypes = new HashMap<>();
  private final Set<String> viewsBeingRead = new HashSet<>();
  private final Set<String> warnings = new LinkedHashSet<>();
  private final Supplier<StoppableRexBuilder> rexBuilder;
  private boolean direct;
  private boolean whole;

  Compilation(Session session, StatementRun execution) {
    this(session, session.state(), execution);
  }

  Compilation(Session session, Session.State state, StatementRun execution) {
    this.session = session;
    this.state = state;
    this.execution = execution;
    snapshot = Suppliers.memoize(this::createRoot);
    rexBuilder = Suppliers.memoize(() -> new StoppableRexBuilder(getTypeFactory(), execution));
  }

  private CalciteSchema createRoot() {
    CalciteSchema root = session.snapshot(this);
    if (root.getSubSchema(InformationSchema.NAME, false) == null) {
      root.add(InformationSchema.NAME, new InformationSchema(this));
    }
    return root;
  }

  /** Parses, validates, optimises and compiles the statement. */
  Plan plan(String sql) {
    CalcitePrepare.CalciteSignature<Object> signature =
        compile(
            sql,
            compiler -> {
              CalcitePrepare.CalciteSignature<Object> prepared =
                  compiler.prepareSql(this, CalcitePrepare.Query.of(sql), Object[].class, -1);
              direct = compiler.isDirect();
              return prepared;
            });
    rexBuilder().endPlanning();
    if (signature.statementType == Meta.StatementType.OTHER_DDL) {
      // Only another parser, named in the property parserFactory, gets here; it has already acted.
      return Plan.ofAction(sql, () -> {});
    }
    return new Plan(
        signature,
        () -> session.state().equals(state) && files().noneMatch(FileTable::isStale),
        (run, parameters) -> {
          warnings.forEach(run::warn);
          return signature.enumerable(
              new QueryContext(
                  baseContext(), hasTimeZone(), getRootSchema(), signature, run, parameters));
        });
  }

  /** The same for a statement that is none of our commands. */
  Plan planWhole(String sql) {
    whole = true;
    return plan(sql);
  }

  /** Parses and validates a query, and no more. */
  RelDataType rowType(String sql) {
    return compile(sql, compiler -> compiler.validate(sql, getDefaultSchemaPath()));
  }

  /** The same for a view, whose parameters would take the values of any statement that read it. */
  RelDataType rowType(Definition.View view) {
    return compile(
        view.sql(),
        compiler -> {
          RelDataType type = compiler.validate(view.sql(), view.schema());
          if (compiler.hasParameters()) {
            throw new HyperrectException(
                ErrorCode.INVALID_QUERY, "A view cannot have a parameter (?)");
          }
          return type;
        });
  }

  /** Whether the statement is a query that the engine runs alone, and no part of a command. */
  boolean isReusable() {
    return direct && whole;
  }

  StoppableRexBuilder rexBuilder() {
    return rexBuilder.get();
  }

  Session.State state() {
    return state;
  }

  StatementRun execution() {
    return execution;
  }

  /** Adds a warning about the statement's text, which each of its runs will give. */
  void warn(String message) {
    warnings.add(message);
  }

  Map<String, Table> tables() {
    return tables.get();
  }

  /** The data of the table that the statement read, if that was a file and not a view. */
  Optional<FileData> soleFile() {
    return files()
        .filter(file -> viewTypes.isEmpty() && file.isUsed())
        .findAny()
        .map(FileTable::data);
  }

  private Stream<FileTable> files() {
    return tables().values().stream()
        .filter(FileTable.class::isInstance)
        .map(FileTable.class::cast);
  }

  private <T> T compile(String sql, Function<Compiler, T> step) {
    Compiler compiler = new Compiler(this);
    CalcitePrepare.Dummy.push(this);
    try {
      return step.apply(compiler);
    } catch (RuntimeException e) {
      execution.check();
      for (Throwable cause : Throwables.getCausalChain(e)) {
        if (cause instanceof HyperrectException known) {
          throw known;
        } else if (cause instanceof SqlParseException syntax) {
          throw SyntaxErrors.describe(syntax, sql, compiler.dialect());
        } else if (cause instanceof CalciteContextException invalid) {
          throw compiler.describe(invalid, sql);
        }
      }
      throw e;
    } finally {
      CalcitePrepare.Dummy.pop(this);
    }
  }

  private Map<String, Table> createTables() {
    Map<String, Table> created = new HashMap<>();
    for (StoredFile file : session.catalog().files()) {
      created.put(
          file.name(), new FileTable(file, execution, state.engine().options().memory().budget()));
    }
    for (Definition definition : state.definitions().values()) {
      created.put(
          definition.name(),
          definition instanceof Definition.Result result
              ? result.table()
              : viewTable((Definition.View) definition));
    }
    return created;
  }

  private Table viewTable(Definition.View view) {
    return new ViewTable(
        Object[].class,
        factory -> viewType(view),
        view.sql(),
        view.schema(),
        List.of(Session.MAIN_SCHEMA, view.name()));
  }

  private RelDataType viewType(Definition.View view) {
    RelDataType type = viewTypes.get(view.name());
    if (type == null) {
      if (!viewsBeingRead.add(view.name())) {
        throw new HyperrectException(
            ErrorCode.INVALID_QUERY, "The view '" + view.name() + "' refers to itself");
      }
      try {
        type = rowType(view);
      } finally {
        viewsBeingRead.remove(view.name());
      }
      viewTypes.put(view.name(), type);
    }
    return type;
  }

  private boolean hasTimeZone() {
    return session.calcite().getProperties().stringPropertyNames().stream()
        .anyMatch(CalciteConnectionProperty.TIME_ZONE.camelName()::equalsIgnoreCase);
  }

  private DataContext baseContext() {
    return session.calcite().createPrepareContext().getDataContext();
  }

  /** A database's snapshot asks for the run, which can then stop its look-ups. */
  @Override
  public <C> @Nullable C unwrap(Class<C> type) {
    return type.isInstance(execution) ? type.cast(execution) : null;
  }

  @Override
  public boolean isBefore(SchemaVersion other) {
    return false;
  }

  @Override
  public JavaTypeFactory getTypeFactory() {
    return session.calcite().getTypeFactory();
  }

  @Override
  public CalciteSchema getRootSchema() {
    return snapshot.get();
  }

  @Override
  public CalciteSchema getMutableRootSchema() {
    return session.root();
  }

  @Override
  public List<String> getDefaultSchemaPath() {
    try {
      String schema = session.calcite().getSchema();
      return schema == null ? List.of() : List.of(schema);
    } catch (SQLException e) {
      throw Failures.unchecked(e);
    }
  }

  @Override
  public CalciteConnectionConfig config() {
    return session.calcite().config();
  }

  @Override
  public CalcitePrepare.SparkHandler spark() {
    return CalcitePrepare.Dummy.getSparkHandler(false);
  }

  @Override
  public DataContext getDataContext() {
    return baseContext();
  }

  @Override
  public @Nullable List<String> getObjectPath() {
    return null;
  }

  @Override
  public RelRunner getRelRunner() {
    return session.calcite().createPrepareContext().getRelRunner();
  }
}
