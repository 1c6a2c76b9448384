package io.hyperrect.shell.sql;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.output.Format;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import sqlline.DispatchCallback;
import sqlline.SqlLine;

/**
 * The shell's lines that are not SQL. Those of sqlline's commands that run SQL or show names go to
 * the script runner, which has the progress line, the short errors and the safe cells.
 */
final class ShellCommands {
  private static final Pattern BARE = Pattern.compile("(?i)(exit|quit|help|\\?)\\s*;?");
  private static final String HELP =
      """
      End a statement with a semicolon. Besides queries there are:
        SHOW TABLES;  DESCRIBE name;  CREATE VIEW name AS query;  DROP VIEW name;
        SHOW SETTINGS;  SET machines = 4,2,1,1;  RESET machines;
        EXPLAIN query;  EXPLAIN ANALYZE query;
      Commands take no semicolon:
        !tables, !describe NAME    the same as SHOW TABLES and DESCRIBE
        !run FILE                  runs a script
        !outputformat FORMAT       table, csv or json
        !set NAME VALUE            sqlline's options, such as mode vi or colorScheme light
        !history, !dbinfo, !typeinfo, !quit""";

  private final SqlLine sqlLine;
  private final ScriptRunner runner;
  private final Consumer<Format> formatter;
  private final PrintWriter err;

  ShellCommands(SqlLine sqlLine, ScriptRunner runner, Consumer<Format> formatter, PrintWriter err) {
    this.sqlLine = sqlLine;
    this.runner = runner;
    this.formatter = formatter;
    this.err = err;
  }

  static boolean isCommand(String line) {
    return line.stripLeading().startsWith(SqlLine.COMMAND_PREFIX)
        || BARE.matcher(line.strip()).matches();
  }

  void run(String line) throws SQLException, IOException {
    String[] words = line.strip().replaceAll("^!|\\s*;$", "").split("\\s+", 2);
    String name = words[0].toLowerCase(Locale.ROOT);
    String rest = words.length > 1 ? words[1] : "";
    switch (name) {
      case "quit", "exit", "q", "done" -> sqlLine.setExit(true);
      case "help", "?" -> err.println(HELP);
      case "tables" -> runner.run("SHOW TABLES");
      case "describe", "columns" -> runner.run("DESCRIBE " + rest);
      case "sql" -> runner.run(rest);
      case "run" -> runner.run(SqlCommand.readScript(Path.of(rest)));
      case "outputformat" -> formatter.accept(format(rest));
      case "set" -> {
        if (rest.toLowerCase(Locale.ROOT).startsWith("outputformat ")) {
          run(rest);
        } else {
          passOn("!set " + rest);
        }
      }
      case "history", "dbinfo", "typeinfo" -> passOn("!" + name + " " + rest);
      default -> throw mistake("There is no command !" + name + ". Try !help.");
    }
  }

  /** Has sqlline run one of its commands. */
  void passOn(String line) {
    sqlLine.runCommands(List.of(line.strip()), new DispatchCallback());
  }

  private static Format format(String name) {
    return Arrays.stream(Format.values())
        .filter(format -> format.name().equalsIgnoreCase(name))
        .findAny()
        .orElseThrow(() -> mistake("The formats are table, csv and json"));
  }

  private static HyperrectException mistake(String message) {
    return new HyperrectException(ErrorCode.SYNTAX_ERROR, message);
  }
}
