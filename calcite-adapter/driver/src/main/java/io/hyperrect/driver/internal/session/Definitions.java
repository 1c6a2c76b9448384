package io.hyperrect.driver.internal.session;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.catalog.KeptTable;
import io.hyperrect.driver.internal.errors.Spelling;
import io.hyperrect.driver.internal.parser.Command;
import io.hyperrect.driver.internal.parser.SqlScript;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.driver.internal.physical.ResultBatches;
import io.hyperrect.driver.internal.run.StatementRun;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.engine.schedule.EngineOptions;
import io.hyperrect.engine.schedule.WorkerTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.util.Quoting;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.util.Util;

/** The statements that create and drop views and kept tables. */
final class Definitions {
  private final Session session;
  private final String sql;

  Definitions(Session session, String sql) {
    this.session = session;
    this.sql = sql;
  }

  Plan create(Command.Create command, Compilation compilation) {
    return command.kind() == Command.Kind.VIEW
        ? createView(command, compilation)
        : createTable(command, compilation);
  }

  Plan drop(Command.Drop command) {
    return Plan.ofAction(
        sql,
        () ->
            session.redefine(
                defined ->
                    command.names().forEach(name -> remove(nameOf(name), command, defined))));
  }

  private Plan createView(Command.Create command, Compilation compilation) {
    Quoting quoting = compilation.config().quoting();
    String query =
        command.columns().isEmpty()
            ? command.query()
            : command.columns().stream()
                .map(column -> SqlScript.quote(column, quoting))
                .collect(
                    Collectors.joining(
                        ", ", "SELECT * FROM (" + command.query() + "\n) AS v(", ")"));
    Definition.View view =
        new Definition.View(nameOf(command.name()), query, compilation.getDefaultSchemaPath());
    Consumer<Map<String, Definition>> add =
        defined -> {
          if (mayCreate(command, defined)) {
            defined.put(view.name(), view);
            Session.State now = session.state();
            Session.State next = new Session.State(now.settings(), now.engine(), defined);
            checkColumns(
                command,
                new Compilation(session, next, new StatementRun(null))
                    .rowType(view)
                    .getFieldNames());
          }
        };
    return Plan.ofAction(sql, () -> session.redefine(add));
  }

  private Plan createTable(Command.Create command, Compilation compilation) {
    Plan query = compilation.plan(command.query()).requireQuery("CREATE TABLE AS");
    RelDataType rowType =
        renamed(
            requireNonNull(((CalcitePrepare.CalciteSignature<?>) query.signature()).rowType),
            command);
    checkColumns(command, rowType.getFieldNames());
    return new Plan(
        Plan.signature(sql, List.of(), query.signature().parameters, Meta.StatementType.OTHER_DML),
        query.isCurrent(),
        (execution, parameters) -> {
          if (!mayCreate(command, session.state().definitions())) {
            return Linq4j.emptyEnumerable();
          }
          try (Enumerator<Object> rows = query.body().run(execution, parameters).enumerator()) {
            return Linq4j.singletonEnumerable(
                define(command, keep(nameOf(command.name()), rowType, rows, query.signature())));
          }
        });
  }

  /** Runs the query. The session is not held meanwhile. */
  private Definition.Result keep(
      String name, RelDataType rowType, Enumerator<Object> rows, Meta.Signature signature) {
    WorkerTable remote = ResultBatches.offer(rows, result -> result.keep(name, rowType));
    if (remote != null) {
      return new Definition.Result(name, ColumnarTable.of(remote), remote::close);
    }
    EngineOptions options = session.state().engine().options();
    KeptTable table =
        KeptTable.of(
            name,
            rowType,
            ResultBatches.of(rows, rowType, signature.cursorFactory),
            new Workspace(options.memory(), !options.uses(Optimization.IN_MEMORY)),
            session.calcite().getTypeFactory());
    return new Definition.Result(name, table, table::close);
  }

  /** Gives the number of rows. */
  private long define(Command.Create command, Definition.Result result) {
    String name = result.name();
    try {
      session.redefine(
          defined -> {
            if (mayCreate(command, defined)) {
              defined.remove(name);
              defined.put(name, result);
            }
          });
      return result.table().data().rowCount();
    } finally {
      if (!session.state().definitions().containsValue(result)) {
        result.release().run();
      }
    }
  }

  private RelDataType renamed(RelDataType rowType, Command.Create command) {
    List<String> names = new ArrayList<>(command.columns());
    if (names.size() > rowType.getFieldCount()) {
      throw invalid(
          "There are %s names for the query's %s columns"
              .formatted(names.size(), rowType.getFieldCount()));
    }
    names.addAll(Util.skip(rowType.getFieldNames(), names.size()));
    return session
        .calcite()
        .getTypeFactory()
        .createStructType(RelOptUtil.getFieldTypeList(rowType), names);
  }

  /** Whether the name is to be given. It is false only for IF NOT EXISTS. */
  private boolean mayCreate(Command.Create command, Map<String, Definition> defined) {
    String name = nameOf(command.name());
    Definition old = defined.get(name);
    if (old == null && !isFile(name)) {
      return true;
    } else if (command.existing() == Command.IfExists.KEEP) {
      return false;
    } else if (old == null || old.kind() != command.kind()) {
      throw invalid(
          "There is already a %s '%s'"
              .formatted(word(old == null ? Command.Kind.TABLE : old.kind()), name));
    } else if (command.existing() == Command.IfExists.FAIL) {
      throw invalid(
          "There is already a %s '%s'. Use CREATE OR REPLACE %s."
              .formatted(word(old.kind()), name, old.kind()));
    }
    return true;
  }

  private void remove(String name, Command.Drop command, Map<String, Definition> defined) {
    Definition old = defined.remove(name);
    if (old != null && old.kind() != command.kind()) {
      throw invalid("'%s' is a %s. Use DROP %s.".formatted(name, word(old.kind()), old.kind()));
    } else if (command.kind() == Command.Kind.TABLE && isFile(name)) {
      throw invalid("'" + name + "' is a file, and files are read-only");
    } else if (old == null && !command.ifExists()) {
      throw invalid(
          (command.kind() == Command.Kind.VIEW ? "View '" : "Table '")
              + name
              + "' not found."
              + Spelling.suggestion(name, defined.keySet()));
    }
  }

  private boolean isFile(String name) {
    return session.catalog().files().stream().anyMatch(file -> file.name().equalsIgnoreCase(name));
  }

  private static void checkColumns(Command.Create command, List<String> columns) {
    if (!Util.isDistinct(columns.stream().map(each -> each.toLowerCase(Locale.ROOT)).toList())) {
      throw invalid(
          "The %s '%s' has two columns of one name: %s"
              .formatted(word(command.kind()), nameOf(command.name()), columns));
    }
  }

  private static String nameOf(SqlIdentifier path) {
    if (!path.isSimple() && !path.skipLast(1).toString().equalsIgnoreCase(Session.MAIN_SCHEMA)) {
      throw invalid("'" + path + "' is not in the schema main, and other schemas are read-only");
    }
    return Util.last(path.names);
  }

  private static String word(Command.Kind kind) {
    return kind.name().toLowerCase(Locale.ROOT);
  }

  private static HyperrectException invalid(String message) {
    return new HyperrectException(ErrorCode.INVALID_QUERY, message);
  }
}
