package io.hyperrect.shell.sql;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.hyperrect.driver.internal.jdbc.JdbcConnection;
import io.hyperrect.driver.internal.jdbc.Version;
import io.hyperrect.driver.internal.output.Controls;
import io.hyperrect.driver.internal.session.Session;
import io.hyperrect.driver.internal.settings.Setting;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.Main;
import io.hyperrect.shell.output.Format;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Consumer;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.LineReaderImpl;
import org.jline.reader.impl.history.DefaultHistory;
import org.jline.terminal.Terminal;
import sqlline.BuiltInProperty;
import sqlline.SqlLine;

/**
 * sqlline on our connection. It edits, colours and remembers lines. SQL goes to the script runner,
 * so that results and errors look as they do in a script.
 */
final class InteractiveShell {
  private static final String PROMPT = "hyperrect> ";
  private static final int LISTED_TABLES = 40;

  private final JdbcConnection connection;
  private final ScriptRunner runner;
  private final Main main;
  private final SqlLine sqlLine = new SqlLine();
  private final ShellCommands commands;

  InteractiveShell(
      JdbcConnection connection, ScriptRunner runner, Consumer<Format> formatter, Main main) {
    this.connection = connection;
    this.runner = runner;
    this.main = main;
    commands = new ShellCommands(sqlLine, runner, formatter, main.streams().err());
  }

  /** Reads and runs statements until the user leaves. */
  void run() throws IOException, SQLException {
    sqlLine.getOpts().set(BuiltInProperty.HISTORY_FILE, historyFile().toString());
    sqlLine.getOpts().set(BuiltInProperty.SILENT, true);
    // It would add brackets and quotes to what is typed or pasted, also inside strings.
    sqlLine.getOpts().set(BuiltInProperty.AUTO_PAIRING, false);
    sqlLine.getOpts().set(BuiltInProperty.ISOLATION, "TRANSACTION_NONE");
    sqlLine.getOpts().set(BuiltInProperty.COLOR_SCHEME, "dark");
    LineReaderImpl reader = (LineReaderImpl) sqlLine.getConsoleReader(null, new DefaultHistory());
    reader.setParser(new StatementParser());
    reader.setCompleter(new NameCompleter(connection));
    reader.setVariable(LineReader.SECONDARY_PROMPT_PATTERN, "%P ...> ");
    reader.setOpt(LineReader.Option.CASE_INSENSITIVE);
    reader.setOpt(LineReader.Option.AUTO_LIST);
    try (Terminal terminal = reader.getTerminal()) {
      LentConnection.lend(connection, url -> commands.passOn("!connect " + url + " \"\" \"\""));
      terminal.handle(Terminal.Signal.INT, signal -> runner.cancel());
      main.streams().err().println(banner());
      while (!sqlLine.isExit()) {
        try {
          dispatch(reader.readLine(PROMPT));
        } catch (UserInterruptException e) {
          // Ctrl-C at the prompt only drops the line.
        } catch (EndOfFileException e) {
          sqlLine.setExit(true);
        } catch (SQLException | HyperrectException e) {
          main.report(e);
        }
      }
    }
  }

  private void dispatch(String line) throws SQLException, IOException {
    if (ShellCommands.isCommand(line)) {
      commands.run(line);
    } else {
      runner.run(line);
    }
  }

  /** Statements hold people's data, so only the owner may read a new history. */
  private static Path historyFile() {
    String home = requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home"));
    Path file = Path.of(home, ".hyperrect_history");
    try {
      return Files.createFile(
          file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    } catch (IOException | UnsupportedOperationException e) {
      // It exists, or the folder takes no file or no permissions: the shell works all the same.
      return file;
    }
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
        Tab completes, Ctrl-C cancels, Ctrl-D leaves, and !help tells more.\
        """
            .formatted(
                Version.TEXT,
                tables.isEmpty() ? "none" : listed + more,
                session.settings().text(Setting.MACHINES).orElse("one, using every core")));
  }
}
