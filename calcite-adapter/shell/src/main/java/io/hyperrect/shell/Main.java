package io.hyperrect.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.driver.internal.jdbc.Version;
import io.hyperrect.driver.internal.output.Controls;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.shell.cluster.CertificatesCommand;
import io.hyperrect.shell.cluster.ClusterCommand;
import io.hyperrect.shell.cluster.WorkerCommand;
import io.hyperrect.shell.plan.PlanCommand;
import io.hyperrect.shell.serve.ServeCommand;
import io.hyperrect.shell.sql.SqlCommand;
import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command {@code hyperrect}. It exits with 0, with 1 if work failed, or 2 for wrong usage. */
@Command(
    name = "hyperrect",
    description = "SQL over files and databases, with multi-way joins on unequal machines.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Versions.class,
    scope = ScopeType.INHERIT,
    usageHelpWidth = 100,
    sortOptions = false,
    footer = {"", "Example:", "  hyperrect sql exports/ -e 'SELECT COUNT(*) FROM orders'"})
public final class Main {
  private final Streams streams;

  @Option(
      names = "--verbose",
      scope = ScopeType.INHERIT,
      description = "Show the stack trace of an error.")
  private boolean verbose;

  private Main(Streams streams) {
    this.streams = streams;
  }

  public static void main(String[] arguments) {
    if (arguments.length > 0 && arguments[0].equals("sql")) {
      Startup.loadCalcite();
    }
    System.exit(run(Streams.ofProcess(), arguments));
  }

  /** Runs a command line, and returns its exit code. */
  public static int run(Streams streams, String... arguments) {
    Main main = new Main(streams);
    CommandLine command = new CommandLine(main);
    for (Class<?> subcommand : commandsFor(arguments)) {
      command.addSubcommand(new CommandLine(subcommand));
    }
    command
        .setOut(new PrintWriter(streams.out(), true, UTF_8))
        .setErr(streams.err())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler(main::wrongUsage)
        .setExecutionExceptionHandler(main::failed);
    try {
      return command.execute(arguments);
    } finally {
      command.getOut().flush();
      command.getErr().flush();
    }
  }

  public Streams streams() {
    return streams;
  }

  /** Prints a failure: its message alone, unless {@code --verbose} was given. */
  public void report(Throwable failure) {
    streams
        .err()
        .println("Error: " + Controls.escapeKeepingLines(SqlErrors.classify(failure).getMessage()));
    if (verbose) {
      failure.printStackTrace(streams.err());
    }
  }

  /** Reading the options of every command would take longer than many a query. */
  private static List<Class<?>> commandsFor(String[] arguments) {
    return arguments.length > 0 && arguments[0].equals("sql")
        ? List.of(SqlCommand.class)
        : List.of(
            SqlCommand.class,
            PlanCommand.class,
            ServeCommand.class,
            WorkerCommand.class,
            ClusterCommand.class,
            CertificatesCommand.class);
  }

  private int wrongUsage(ParameterException problem, String[] arguments) {
    streams.err().println("Error: " + Controls.escapeKeepingLines(problem.getMessage()));
    UnmatchedArgumentException.printSuggestions(problem, streams.err());
    streams
        .err()
        .println("Try '" + problem.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return CommandLine.ExitCode.USAGE;
  }

  private int failed(Exception failure, CommandLine command, ParseResult parsed) {
    report(failure);
    return failure instanceof HyperrectException known && known.code() == ErrorCode.INVALID_SETTING
        ? CommandLine.ExitCode.USAGE
        : CommandLine.ExitCode.SOFTWARE;
  }

  /** Answers {@code --version}. */
  static final class Versions implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "hyperrect " + Version.TEXT + " (Java " + Runtime.version().feature() + ")"
      };
    }
  }
}
