package io.hyperrect.driver.internal.session;

import io.hyperrect.driver.internal.errors.SyntaxErrors;
import io.hyperrect.driver.internal.output.Export;
import io.hyperrect.driver.internal.parser.Command;
import io.hyperrect.driver.internal.parser.DialectParser;
import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Optional;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.SqlParserImplFactory;

/** Plans a statement: one of our commands, or else what Calcite makes of it. */
final class Commands {
  private final Session session;
  private final String sql;
  private final Compilation compilation;

  Commands(Session session, String sql, Compilation compilation) {
    this.session = session;
    this.sql = sql;
    this.compilation = compilation;
  }

  Plan plan() {
    return parse().map(this::plan).orElseGet(() -> compilation.planWhole(sql));
  }

  /** A parser that the property parserFactory names keeps its own statements on tables. */
  private Optional<Command> parse() {
    boolean otherParser =
        compilation.config().parserFactory(SqlParserImplFactory.class, null) != null;
    SqlParser.Config dialect = new Compiler(compilation).dialect();
    try {
      return DialectParser.command(sql, dialect)
          .filter(command -> !otherParser || !isOnTables(command));
    } catch (SqlParseException e) {
      if (otherParser) {
        return Optional.empty();
      }
      throw SyntaxErrors.describe(e, sql, dialect);
    }
  }

  private static boolean isOnTables(Command command) {
    return (command instanceof Command.Create create && create.kind() == Command.Kind.TABLE)
        || (command instanceof Command.Drop drop && drop.kind() == Command.Kind.TABLE);
  }

  private Plan plan(Command command) {
    if (command instanceof Command.Explain explain) {
      return explain(explain);
    } else if (command instanceof Command.Describe describe) {
      return Listings.columns(session, sql, describe.query(), describe.ofTable());
    } else if (command instanceof Command.ShowTables) {
      return Listings.tables(session, sql);
    } else if (command instanceof Command.ShowSettings) {
      return Listings.settings(session, sql);
    } else if (command instanceof Command.ShowQueries) {
      return Listings.queries(sql);
    } else if (command instanceof Command.Kill kill) {
      return Plan.ofAction(sql, execution -> execution.peers().kill(kill.id()));
    } else if (command instanceof Command.Assign assign) {
      return assign(assign);
    } else if (command instanceof Command.Create create) {
      return new Definitions(session, sql).create(create, compilation);
    } else if (command instanceof Command.Drop drop) {
      return new Definitions(session, sql).drop(drop);
    }
    return copy((Command.Copy) command);
  }

  private Plan copy(Command.Copy command) {
    if (session.servesClient()) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "A client of a server cannot name a file. Use CREATE TABLE AS, or read the rows.");
    }
    Export export = new Export(command.path(), command.options());
    Plan query = compilation.plan(command.query()).requireQuery("COPY");
    return new Plan(
        Plan.signature(sql, List.of(), query.signature().parameters, Meta.StatementType.OTHER_DML),
        query.isCurrent(),
        query.body(),
        new Plan.Copy(query.signature(), export));
  }

  private Plan explain(Command.Explain command) {
    if (command.analyze()) {
      return ExplainAnalyze.of(sql, compilation.plan(command.query()), command.verbose());
    }
    // Validating the query alone first keeps the places in its errors true.
    compilation.rowType(command.query());
    return compilation.plan("EXPLAIN PLAN FOR " + command.query());
  }

  private Plan assign(Command.Assign command) {
    Setting setting =
        Setting.named(command.setting())
            .orElseThrow(() -> Setting.unknown(command.setting(), List.of()));
    return Plan.ofAction(sql, () -> session.set(setting, command.value()));
  }
}
