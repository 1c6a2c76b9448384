package io.hyperrect.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Times {@code ./hyperrect sql} from launch to exit, in turns with a plain JVM that runs the same
 * query through stock Calcite, and checks that the rows agree. Run it from the project's root with
 * the command's arguments: a folder of CSV files first, and {@code -e SQL} last.
 */
public final class ColdStartBenchmark {
  private static final int RUNS = Integer.getInteger("runs", 7);

  private record Result(double seconds, List<String> lines) {}

  private ColdStartBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    if (arguments.length < 3 || !arguments[arguments.length - 2].equals("-e")) {
      throw new IllegalArgumentException("Expected FOLDER [FLAG]... -e SQL");
    }
    List<String> ours =
        Stream.concat(Stream.of("./hyperrect", "sql", "--format", "csv"), Stream.of(arguments))
            .toList();
    List<String> stock =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            System.getProperty("java.class.path"),
            StockFirstQuery.class.getName(),
            arguments[0],
            arguments[arguments.length - 1]);

    // These first runs build the jar and the class-data archive, and fill the file cache.
    List<String> ourRows = run(ours).lines().stream().skip(1).sorted().toList();
    List<String> stockRows = run(stock).lines().stream().sorted().toList();
    if (!ourRows.equals(stockRows)) {
      throw new IllegalStateException("The answers differ: " + ourRows + " and " + stockRows);
    }

    double[] ourTimes = new double[RUNS];
    double[] stockTimes = new double[RUNS];
    for (int i = 0; i < RUNS; i++) {
      ourTimes[i] = run(ours).seconds();
      stockTimes[i] = run(stock).seconds();
    }
    Arrays.sort(ourTimes);
    Arrays.sort(stockTimes);
    print("best", ourTimes[0], stockTimes[0]);
    print("median", ourTimes[RUNS / 2], stockTimes[RUNS / 2]);
  }

  private static void print(String label, double ours, double stock) {
    System.out.printf(
        Locale.ROOT,
        "%-6s of %d: hyperrect %.2f s, stock Calcite %.2f s, ratio %.2f%n",
        label,
        RUNS,
        ours,
        stock,
        ours / stock);
  }

  private static Result run(List<String> command) throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    long start = System.nanoTime();
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.waitFor() != 0) {
      throw new IllegalStateException(command.get(0) + " exited with " + process.exitValue());
    }
    return new Result((System.nanoTime() - start) / 1e9, out.lines().toList());
  }
}
