package io.hyperrect.driver.session;

import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import io.hyperrect.driver.errors.SyntaxErrors;
import io.hyperrect.driver.schema.FileTable;
import io.hyperrect.driver.schema.StoredFile;
import io.hyperrect.engine.file.FileData;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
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
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.jdbc.CalciteSchema;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.schema.SchemaVersion;
import org.apache.calcite.schema.Table;
import org.apache.calcite.schema.impl.ViewTable;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.tools.RelRunner;
import org.jspecify.annotations.Nullable;

/**
 * What one statement sees while it is planned: a fixed state of the session, and its own tables.
 */
final class Compilation implements CalcitePrepare.Context, SchemaVersion {
  private final Session session;
  private final Session.State state;
  private final Execution execution;
  private final Supplier<CalciteSchema> snapshot;
  private final Supplier<Map<String, Table>> tables = Suppliers.memoize(this::createTables);
  private final Map<String, RelDataType> viewTypes = new HashMap<>();
  private final Set<String> viewsBeingRead = new HashSet<>();

  Compilation(Session session, Execution execution) {
    this(session, session.state(), execution);
  }

  Compilation(Session session, Session.State state, Execution execution) {
    this.session = session;
    this.state = state;
    this.execution = execution;
    snapshot = Suppliers.memoize(() -> session.root().createSnapshot(this));
  }

  /** Parses, validates, optimises and compiles the statement. */
  Plan plan(String sql) {
    CalcitePrepare.CalciteSignature<Object> signature =
        compile(
            sql,
            compiler ->
                compiler.prepareSql(this, CalcitePrepare.Query.of(sql), Object[].class, -1));
    if (signature.statementType == Meta.StatementType.OTHER_DDL) {
      // Only another parser, named in the property parserFactory, gets here; it has already acted.
      return Plan.ofAction(sql, () -> {});
    }
    return new Plan(
        signature,
        () -> session.state().equals(state) && files().noneMatch(FileTable::isStale),
        (run, parameters) ->
            signature.enumerable(
                new QueryContext(baseContext(), getRootSchema(), signature, run, parameters)));
  }

  /** Parses and validates a query, and no more. */
  RelDataType rowType(String sql) {
    return compile(sql, compiler -> compiler.validate(sql));
  }

  Session.State state() {
    return state;
  }

  Execution execution() {
    return execution;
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
    for (Session.View view : state.views().values()) {
      created.put(
          view.name(),
          new ViewTable(
              Object[].class,
              factory -> viewType(view),
              view.sql(),
              getDefaultSchemaPath(),
              List.of(Session.MAIN_SCHEMA, view.name())));
    }
    return created;
  }

  private RelDataType viewType(Session.View view) {
    RelDataType type = viewTypes.get(view.name());
    if (type == null) {
      if (!viewsBeingRead.add(view.name())) {
        throw new HyperrectException(
            ErrorCode.INVALID_QUERY, "The view '" + view.name() + "' refers to itself");
      }
      try {
        type = rowType(view.sql());
      } finally {
        viewsBeingRead.remove(view.name());
      }
      viewTypes.put(view.name(), type);
    }
    return type;
  }

  private DataContext baseContext() {
    return session.calcite().createPrepareContext().getDataContext();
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
