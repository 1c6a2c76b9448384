package io.hyperrect.shell.sql;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.hyperrect.driver.jdbc.JdbcConnection;
import io.hyperrect.driver.jdbc.Version;
import io.hyperrect.driver.session.Session;
import io.hyperrect.driver.settings.Setting;
import io.hyperrect.shell.Main;
import io.hyperrect.shell.output.Controls;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Pattern;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.LineReaderImpl;
import org.jline.reader.impl.history.DefaultHistory;
import org.jline.terminal.Terminal;
import sqlline.BuiltInProperty;
import sqlline.DispatchCallback;
import sqlline.SqlLine;

/**
 * sqlline on our connection. It edits, colours and remembers lines, and runs its own {@code !}
 * commands. SQL goes to the script runner, so that results and errors look as they do in a script.
 */
final class InteractiveShell {
  private static final String PROMPT = "hyperrect> ";
  private static final int LISTED_TABLES = 40;
  private static final Pattern LEAVE = Pattern.compile("(?i)(exit|quit)\\s*;?");

  private final JdbcConnection connection;
  private final ScriptRunner runner;
  private final Main main;
  private final SqlLine sqlLine = new SqlLine();

  InteractiveShell(JdbcConnection connection, ScriptRunner runner, Main main) {
    this.connection = connection;
    this.runner = runner;
    this.main = main;
  }

  /** Reads and runs statements until the user leaves. */
  void run() throws IOException, SQLException {
    String home = requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
    sqlLine
        .getOpts()
        .set(BuiltInProperty.HISTORY_FILE, Path.of(home, ".hyperrect_history").toString());
    sqlLine.getOpts().set(BuiltInProperty.SILENT, true);
    sqlLine.getOpts().set(BuiltInProperty.ISOLATION, "TRANSACTION_NONE");
    sqlLine.getOpts().set(BuiltInProperty.COLOR_SCHEME, "dark");
    LineReaderImpl reader = (LineReaderImpl) sqlLine.getConsoleReader(null, new DefaultHistory());
    reader.setCompleter(new NameCompleter(connection, sqlLine.getCommandCompleter()));
    reader.setOpt(LineReader.Option.CASE_INSENSITIVE);
    reader.setOpt(LineReader.Option.AUTO_LIST);
    try (Terminal terminal = reader.getTerminal()) {
      LentConnection.lend(connection, url -> command("!connect " + url + " \"\" \"\""));
      terminal.handle(Terminal.Signal.INT, signal -> runner.cancel());
      main.streams().err().println(banner());
      while (!sqlLine.isExit()) {
        try {
          dispatch(reader.readLine(PROMPT));
        } catch (UserInterruptException e) {
          // Ctrl-C at the prompt only drops the line.
        } catch (EndOfFileException e) {
          sqlLine.setExit(true);
        } catch (SQLException e) {
          main.report(e);
        }
      }
    }
  }

  private void dispatch(String line) throws SQLException, IOException {
    String stripped = line.strip();
    if (LEAVE.matcher(stripped).matches()) {
      sqlLine.setExit(true);
    } else if (stripped.startsWith(SqlLine.COMMAND_PREFIX) || stripped.matches("(?i)help|\\?")) {
      command(stripped);
    } else {
      runner.run(line);
    }
  }

  private void command(String line) {
    sqlLine.runCommands(List.of(line), new DispatchCallback());
  }

  private String banner() {
    Session session = connection.session();
    List<String> tables = session.contents();
    String listed = tables.stream().limit(LISTED_TABLES).collect(joining(", "));
    String more =
        tables.size() > LISTED_TABLES ? " and " + (tables.size() - LISTED_TABLES) + " more" : "";
    return Controls.escapeKeepingLines(
        """
        hyperrect %s
        Tables: %s
        Machines: %s
        End a statement with ; and try SHOW TABLES, DESCRIBE name, SET machines = 4,2,1,1.
        Tab completes, Ctrl-C cancels, Ctrl-D leaves, and !help lists sqlline's commands."""
            .formatted(
                Version.TEXT,
                tables.isEmpty() ? "none" : listed + more,
                session.settings().text(Setting.MACHINES).orElse("one, using every core")));
  }
}
