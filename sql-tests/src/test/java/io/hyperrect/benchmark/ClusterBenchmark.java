package io.hyperrect.benchmark;

import io.hyperrect.cluster.WorkerProcess;
import io.hyperrect.shell.Main;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Times the tilings on worker processes whose incoming links are limited to unequal rates, and
 * compares the times with what the loads predict. It needs Linux, root and iproute2.
 *
 * <p>Its arguments, all optional, are the SVG file to draw, a factor for the sizes of the tables,
 * and other ratios of rates, such as {@code 3:1}. With {@code --queries} or {@code --spark} as the
 * first it runs {@link WholeQueries} instead, and with {@code --paused}, {@link PausedWorker}.
 */
public final class ClusterBenchmark {
  private static final List<String> CLUSTERS = List.of("4:2:1:1", "4:4:4:4:1:1:1:1");

  /** The bytes a second of all links of a cluster together. */
  private static final long TOTAL_RATE = 1_400_000;

  private static final int TEXT_LENGTH = 496;
  private static final String QUICK_START = "-XX:TieredStopAtLevel=1";

  private final Path folder;
  private final Testbed testbed;

  /** One query with one way of tiling, in seconds. */
  record Timing(String cluster, String query, String tiling, double predicted, double measured) {}

  private ClusterBenchmark(Testbed testbed) {
    this.testbed = testbed;
    folder = testbed.folder();
  }

  public static void main(String[] arguments) throws IOException, SQLException {
    Testbed testbed = new Testbed();
    List<String> options = Arrays.stream(arguments).skip(1).toList();
    switch (arguments.length == 0 ? "" : arguments[0]) {
      case "--queries" -> new WholeQueries(testbed, options).run(false);
      case "--spark" -> new WholeQueries(testbed, options).run(true);
      case "--paused" -> new PausedWorker(testbed).run();
      default -> compareTilings(testbed, arguments);
    }
    testbed.stopAll();
  }

  private static void compareTilings(Testbed testbed, String[] arguments) throws IOException {
    ClusterBenchmark benchmark = new ClusterBenchmark(testbed);
    benchmark.generate(arguments.length > 1 ? Double.parseDouble(arguments[1]) : 1);
    List<Timing> timings = new ArrayList<>();
    for (String cluster :
        arguments.length > 2 ? List.of(arguments).subList(2, arguments.length) : CLUSTERS) {
      timings.addAll(benchmark.run(cluster));
    }
    report(timings);
    if (arguments.length > 0) {
      Files.writeString(Path.of(arguments[0]), ClusterPlot.draw(timings));
    }
  }

  private void generate(double scale) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    Files.createDirectory(folder.resolve("data"));
    int pairs = (int) (500_000 * scale);
    int edges = (int) (200_000 * scale);
    for (String name : List.of("r", "s")) {
      write(name, "k,v", pairs, () -> random.nextInt(pairs) + "," + random.nextInt(1000));
    }
    write("e", "s,d", edges, () -> random.nextInt(edges / 5) + "," + random.nextInt(edges / 5));
    for (String name : List.of("u", "v")) {
      write(
          name,
          "t",
          (int) (4000 * scale),
          () ->
              random
                  .ints(TEXT_LENGTH, 'a', 'z' + 1)
                  .mapToObj(Character::toString)
                  .collect(Collectors.joining()));
    }
  }

  private void write(String table, String header, int rows, Supplier<String> row)
      throws IOException {
    try (Writer out = Files.newBufferedWriter(folder.resolve("data/" + table + ".csv"))) {
      out.write(header + "\n");
      for (int i = 0; i < rows; i++) {
        out.write(row.get() + "\n");
      }
    }
  }

  private List<Timing> run(String cluster) throws IOException {
    int[] shares = Arrays.stream(cluster.split(":")).mapToInt(Integer::parseInt).toArray();
    ShapedNetwork network = testbed.network(shares.length);
    String hosts = testbed.hostsOption();
    List<String> java =
        WorkerProcess.java(Main.class, hosts, QUICK_START, "-Djava.io.tmpdir=" + folder);
    List<WorkerProcess> workers = new ArrayList<>();
    for (int host = 0; host < shares.length; host++) {
      List<String> flags = new ArrayList<>(List.of("--insecure", "--threads", "1"));
      if (host > 0) {
        flags.addAll(List.of("--join", workers.get(0).address()));
      }
      workers.add(
          new WorkerProcess(network.onHost(host, java), network.address(host) + ":47100", flags));
      testbed.add(workers.get(host));
    }
    Path results = folder.resolve("results");
    List<String> command = network.onHub(WorkerProcess.java(ClusterRuns.class, hosts, "-Xmx1g"));
    command.addAll(
        List.of(
            network.name(),
            cluster,
            Long.toString(TOTAL_RATE / Arrays.stream(shares).sum()),
            WorkerProcess.addresses(workers),
            folder.resolve("data").toString(),
            results.toString()));
    Process coordinator = testbed.start(new ProcessBuilder(command).inheritIO());
    if (coordinator.onExit().join().exitValue() != 0) {
      throw new IOException("The coordinator failed");
    }
    testbed.stopAll();
    return Files.readAllLines(results).stream()
        .map(line -> line.split("\t"))
        .map(
            row ->
                new Timing(
                    cluster,
                    row[0],
                    row[1],
                    Double.parseDouble(row[2]),
                    Double.parseDouble(row[3])))
        .toList();
  }

  private static void report(List<Timing> timings) {
    System.out.printf(
        "%n%-16s %-9s %15s %22s %22s%n",
        "rates", "query", "auto/predicted", "hypercube/auto (pred.)", "equal/auto (pred.)");
    List<Timing> autos = timings.stream().filter(each -> each.tiling.equals("auto")).toList();
    double logSum = 0;
    for (Timing auto : autos) {
      Timing grid = other(timings, auto, "hypercube");
      Timing equal = other(timings, auto, "equal");
      logSum += Math.log(equal.measured / auto.measured);
      System.out.printf(
          Locale.ROOT,
          "%-16s %-9s %15.2f %15.2f (%.2f) %15.2f (%.2f)%n",
          auto.cluster,
          auto.query,
          auto.measured / auto.predicted,
          grid.measured / auto.measured,
          grid.predicted / auto.predicted,
          equal.measured / auto.measured,
          equal.predicted / auto.predicted);
    }
    System.out.printf(
        Locale.ROOT, "equal/auto, geometric mean: %.2f%n", Math.exp(logSum / autos.size()));
  }

  private static Timing other(List<Timing> timings, Timing like, String tiling) {
    return timings.stream()
        .filter(each -> each.cluster.equals(like.cluster) && each.query.equals(like.query))
        .filter(each -> each.tiling.equals(tiling))
        .findFirst()
        .orElseThrow();
  }
}
