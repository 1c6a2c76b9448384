package io.hyperrect.shell.sql;

import static java.util.Objects.requireNonNullElse;

import io.hyperrect.driver.internal.catalog.Catalog;
import io.hyperrect.driver.internal.jdbc.JdbcConnection;
import io.hyperrect.driver.internal.jdbc.JdbcStatement;
import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.ConnectionOptions;
import io.hyperrect.shell.Main;
import io.hyperrect.shell.Startup;
import io.hyperrect.shell.Streams;
import io.hyperrect.shell.input.TextInput;
import io.hyperrect.shell.output.Format;
import io.hyperrect.shell.report.ReportFile;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** The command {@code hyperrect sql}. */
@Command(
    name = "sql",
    description = "Runs SQL from -e, -f or a pipe; otherwise opens a shell.",
    modelTransformer = ConnectionOptions.SettingFlags.class,
    footer = {
      "",
      "Examples:",
      "  hyperrect sql exports/ --machines 4,2,1,1",
      "  hyperrect sql e=edges.csv.gz --format csv -e 'SELECT COUNT(*) FROM e a JOIN e b ON a.d ="
          + " b.s'"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class SqlCommand implements Callable<Integer> {
  private static final Pattern FIRST_QUERY =
      Pattern.compile("(?i)\\s*(?:SELECT|WITH)\\b[^;]*?\\b(FROM\\b[^;]*)");
  private static final Pattern TABLE =
      Pattern.compile("(?i)(?:\\bFROM\\s|\\bJOIN\\s|,)\\s*\"?(\\w++)(?![.(])");

  @ParentCommand private Main main;
  @Spec private CommandSpec spec;

  @Option(
      names = {"-e", "--execute"},
      paramLabel = "SQL",
      description = "Statements to run, separated by semicolons.")
  private List<String> statements = new ArrayList<>();

  @Option(
      names = {"-f", "--file"},
      paramLabel = "FILE",
      description = "A script to run, in UTF-8.")
  private @Nullable Path script;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description = "table, csv or json. Default: table.")
  private @Nullable Format format;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Write the result to a .csv, .json or .parquet file, whole or not at all.")
  private @Nullable Path output;

  @Option(
      names = "--spreadsheet",
      description = "In CSV, put ' before text that a spreadsheet would run as a formula.")
  private boolean forSpreadsheet;

  @Option(
      names = "--timing",
      description = "Print each statement's rows and time on standard error.")
  private boolean timing;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write an HTML page with each join's tiling and loads, predicted and measured.")
  private @Nullable Path reportPath;

  @Mixin private ConnectionOptions options;

  @Override
  public Integer call() throws SQLException, IOException {
    if (reportPath == null) {
      return run(null);
    }
    try (ReportFile report = new ReportFile(reportPath)) {
      int exit = run(report);
      report.commit();
      return exit;
    }
  }

  private int run(@Nullable ReportFile report) throws SQLException {
    Streams streams = main.streams();
    boolean interactive = statements.isEmpty() && script == null && streams.inIsTerminal();
    if (script != null && !statements.isEmpty()) {
      throw new ParameterException(spec.commandLine(), "Give -e or -f, not both");
    }
    if (interactive && output != null) {
      throw new ParameterException(spec.commandLine(), "--output needs SQL from -e, -f or a pipe");
    }
    ConnectionRequest request = options.request(spec);
    if (request.data().stream().anyMatch(argument -> argument.contains("jdbc:"))) {
      Startup.awaitCalcite(); // Unlike a file, a database needs Calcite to be attached.
    }
    Catalog catalog = new Catalog(request.data(), request.settings());
    if (!statements.isEmpty()) {
      catalog.readAhead(
          tablesOfFirstQuery(statements.get(0)),
          request.settings().engineOptions().memory().budget());
    }
    Startup.awaitCalcite();
    try (JdbcConnection connection =
            JdbcConnection.open(JdbcConnection.URL_PREFIX, request, catalog);
        JdbcStatement statement = connection.createStatement()) {
      if (output != null) {
        try (FileDestination file = new FileDestination(output, format, forSpreadsheet)) {
          runScripts(new ScriptRunner(statement, streams, file, timing, report));
          file.commit();
        }
        return 0;
      }
      Destination out =
          Destination.standardOutput(
              streams, () -> requireNonNullElse(format, Format.TABLE), forSpreadsheet);
      ScriptRunner runner =
          new ScriptRunner(statement, streams, out, timing || interactive, report);
      if (interactive) {
        new InteractiveShell(connection, runner, chosen -> format = chosen, main).run();
      } else {
        runScripts(runner);
      }
      return 0;
    } catch (IOException e) {
      if (output == null && String.valueOf(e.getMessage()).contains("Broken pipe")) {
        return 0; // The reader, such as head, has all that it wants.
      }
      throw failure("write", output == null ? "the result" : output, e);
    }
  }

  /** A guess, made before the parser is loaded. A wrong one costs only the reading. */
  private static List<String> tablesOfFirstQuery(String script) {
    Matcher query = FIRST_QUERY.matcher(script);
    List<String> names = new ArrayList<>();
    if (query.lookingAt()) {
      for (Matcher table = TABLE.matcher(query.group(1)); table.find(); ) {
        names.add(table.group(1));
      }
    }
    return names;
  }

  private void runScripts(ScriptRunner runner) throws SQLException, IOException {
    for (String text : statements.isEmpty() ? List.of(readScript()) : statements) {
      runner.run(text);
    }
  }

  private String readScript() {
    if (script != null && !script.toString().equals("-")) {
      return readScript(script);
    }
    try {
      return TextInput.read(main.streams().in());
    } catch (IOException e) {
      throw failure("read", "standard input", e);
    }
  }

  static String readScript(Path file) {
    try {
      return TextInput.read(file);
    } catch (IOException e) {
      throw failure("read", file, e);
    }
  }

  private static HyperrectException failure(String verb, Object what, IOException cause) {
    String reason = cause.getMessage();
    if (cause instanceof NoSuchFileException) {
      reason = "there is no such file";
    } else if (cause instanceof AccessDeniedException) {
      reason = "permission denied";
    } else if (cause instanceof CharacterCodingException) {
      reason = "it is not UTF-8";
    }
    return new HyperrectException(
        ErrorCode.FILE_NOT_READABLE, "Cannot " + verb + " " + what + ": " + reason, cause);
  }
}
