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
 * the command's arguments: a folder of CSV files first, and {@code -e SQL} last. With {@code
 * -Dlauncher=PATH} the peer is that launcher, such as the last release's.
 */
public final class ColdStartBenchmark {
  private static final int RUNS = Integer.getInteger("runs", 7);
  private static final String LAUNCHER = System.getProperty("launcher");

  private record Result(double seconds, List<String> lines) {}

  private ColdStartBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    if (arguments.length < 3 || !arguments[arguments.length - 2].equals("-e")) {
      throw new IllegalArgumentException("Expected FOLDER [FLAG]... -e SQL");
    }
    List<String> ours = command("./hyperrect", arguments);
    List<String> peer =
        LAUNCHER != null
            ? command(LAUNCHER, arguments)
            : List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                StockFirstQuery.class.getName(),
                arguments[0],
                arguments[arguments.length - 1]);

    // These first runs build the jar and the class-data archive, and fill the file cache.
    List<String> ourRows = run(ours).lines().stream().skip(1).sorted().toList();
    List<String> peerRows =
        run(peer).lines().stream().skip(LAUNCHER == null ? 0 : 1).sorted().toList();
    if (!ourRows.equals(peerRows)) {
      throw new IllegalStateException("The answers differ: " + ourRows + " and " + peerRows);
    }
    double[] ourTimes = new double[RUNS];
    double[] peerTimes = new double[RUNS];
    for (int i = 0; i < RUNS; i++) {
      ourTimes[i] = run(ours).seconds();
      peerTimes[i] = run(peer).seconds();
    }
    Arrays.sort(ourTimes);
    Arrays.sort(peerTimes);
    print("best", ourTimes[0], peerTimes[0]);
    print("median", ourTimes[RUNS / 2], peerTimes[RUNS / 2]);
  }

  private static List<String> command(String launcher, String[] arguments) {
    return Stream.concat(Stream.of(launcher, "sql", "--format", "csv"), Stream.of(arguments))
        .toList();
  }

  private static void print(String label, double ours, double peer) {
    System.out.printf(
        Locale.ROOT,
        "%-6s of %d: hyperrect %.2f s, peer %.2f s, ratio %.2f%n",
        label,
        RUNS,
        ours,
        peer,
        ours / peer);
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
