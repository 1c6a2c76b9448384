package io.hyperrect.benchmark.joins;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Times hyperrect beside DuckDB and stock Calcite, from SQL text to the last row through JDBC, and
 * checks that their answers agree. The engines take turns, each in its own JVM, on all cores.
 */
@Command(
    name = "joins",
    mixinStandardHelpOptions = true,
    showDefaultValues = true,
    description = "Times joins beside DuckDB and stock Calcite.")
public final class JoinsBenchmark implements Callable<Integer> {
  @Parameters(
      description = "Suites: graphs, first-runs, large, lsqb, transfers, tpch, tiny. Default: all.")
  private List<String> suites = List.of();

  @Option(names = "--only", description = "Only the cases whose names match this pattern.")
  private Pattern only = Pattern.compile("");

  @Option(
      names = "--peers",
      split = ",",
      description = "Of duckdb, calcite, never, one_thread, prepared and other_jar.")
  private List<Contestant> peers =
      List.of(
          Contestant.DUCKDB,
          Contestant.CALCITE,
          Contestant.NEVER,
          Contestant.ONE_THREAD,
          Contestant.PREPARED);

  @Option(names = "--other-jar", description = "The hyperrect.jar of the peer other_jar.")
  private Path otherJar = Path.of("hyperrect.jar");

  @Option(names = "--data", description = "The folder with graphs/ and lsqb/.")
  private Path shared = Path.of("../shared/data");

  @Option(names = "--work", description = "Where the prepared data is kept.")
  private Path work = Path.of("sql-tests/target/benchmark-data");

  @Option(names = "--limit", description = "Seconds after which a query is given up.")
  private double limit = 120;

  @Option(names = "--calcite-limit", description = "The same for Calcite's own joins.")
  private double calciteLimit = 10;

  @Option(
      names = "--seconds",
      description = "Seconds of warming up, and then of measuring, for each case.")
  private double seconds = 1.5;

  @Option(
      names = "--rounds",
      description = "How often the engines take turns, each time in new JVMs. The median counts.")
  private int rounds = 1;

  @Option(names = "--no-memory", description = "Skips the extra run that samples memory.")
  private boolean noMemory;

  @Option(
      names = "--keep-plans",
      description = "Lets later runs use the first one's plan, as they do by default.")
  private boolean keepPlans;

  @Option(names = "--heap", description = "The heap of each engine's JVM.")
  private String heap = "10g";

  @Option(names = "--plot", description = "Writes the first peer's ratios to this SVG file.")
  private Path plot;

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new JoinsBenchmark())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(arguments));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    List<Case> cases =
        Case.all().stream()
            .filter(each -> suites.isEmpty() || suites.contains(each.suite()))
            .filter(each -> only.matcher(each.name()).find())
            .toList();
    for (Case each : cases) {
      new DataSets(shared, work).folder(each.data());
    }
    Scoreboard scores = new Scoreboard(cases, peers);
    for (int round = 0; round < Math.max(1, rounds); round++) {
      run(Contestant.HYPERRECT, cases, scores);
      for (Contestant peer : peers) {
        run(peer, cases.stream().filter(each -> takesPart(peer, each)).toList(), scores);
      }
    }
    scores.print(System.out);
    if (plot != null) {
      Files.writeString(plot, scores.plot());
    }
    return scores.answersAgree() && !cases.isEmpty() ? 0 : 1;
  }

  /** The further peers run only in the suite that asks a question of them. */
  private static boolean takesPart(Contestant peer, Case each) {
    return switch (peer) {
      case CALCITE -> each.stock();
      case NEVER -> each.suite().equals("tpch");
      case ONE_THREAD -> each.suite().equals("large");
      case PREPARED -> each.suite().equals("tiny");
      default -> true;
    };
  }

  /** Starts the engine again after each query that ends its process. */
  private void run(Contestant engine, List<Case> cases, Scoreboard scores)
      throws IOException, InterruptedException {
    Deque<Case> remaining = new ArrayDeque<>(cases);
    while (!remaining.isEmpty()) {
      List<Case> turn = remaining.stream().takeWhile(each -> !each.needsNewJvm()).toList();
      Process process =
          new ProcessBuilder(command(engine, turn.isEmpty() ? List.of(remaining.element()) : turn))
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      int before = remaining.size();
      try (BufferedReader lines = process.inputReader()) {
        lines
            .lines()
            .filter(line -> line.startsWith(Measurement.PREFIX))
            .forEach(line -> scores.put(remaining.remove(), engine, Measurement.parse(line)));
      }
      if (process.waitFor() != 0 || remaining.size() == before) {
        throw new IOException(engine.label() + " died on " + remaining.element().name());
      }
    }
  }

  private List<String> command(Contestant engine, Collection<Case> cases) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(engine.javaOptions());
    command.add("-Dbenchmark.keepPlans=" + keepPlans);
    command.addAll(List.of("-Xmx" + heap, "-XX:+UseParallelGC", "-Dbenchmark.memory=" + !noMemory));
    if (engine == Contestant.CALCITE) {
      // It loads its boxed rows anew after each query that it would not stop.
      command.add("-Xms" + heap);
    }
    String first = engine == Contestant.OTHER_JAR ? otherJar.toRealPath() + File.pathSeparator : "";
    command.addAll(
        List.of("-cp", first + System.getProperty("java.class.path"), Runner.class.getName()));
    command.addAll(List.of(engine.name(), work.toString()));
    command.add(String.valueOf((long) (1000 * (engine.isCalcite() ? calciteLimit : limit))));
    command.add(String.valueOf((long) (1000 * seconds)));
    cases.forEach(each -> command.add(each.name()));
    return command;
  }
}
