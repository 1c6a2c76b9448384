package io.hyperrect.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.memory.Graph;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Counts the triangles of a generated graph from a CSV file, in a large heap and in a small one.
 * Each count runs in a JVM of its own, after a small graph has warmed it, and is checked.
 *
 * <p>The arguments are the millions of edges, 30 by default, the small heap in megabytes, 256 by
 * default, and {@code ordered} or {@code directed}: see {@link Graph#write}.
 */
public final class MemoryBenchmark {
  private static final String CHILD = "--count";
  private static final int WARM_EDGES = 300_000;
  private static final double MEGABYTE = 1 << 20;

  /** Live memory is sampled less often for a larger file, so that each run has as many samples. */
  private static final long BYTES_PER_SAMPLE_MILLI = 2_000_000;

  /** What one JVM measured. Sizes are in bytes. */
  private record Run(
      double seconds,
      double cpuSeconds,
      double joinSeconds,
      double livePeak,
      double limit,
      double reservedPeak,
      double written,
      double read,
      double subBoxes) {}

  private MemoryBenchmark() {}

  public static void main(String[] arguments)
      throws IOException, SQLException, InterruptedException {
    if (arguments.length > 0 && arguments[0].equals(CHILD)) {
      measure(Path.of(arguments[1]), Long.parseLong(arguments[2]), arguments[3].equals("true"));
      return;
    }
    int edges = (int) (1e6 * (arguments.length > 0 ? Double.parseDouble(arguments[0]) : 30));
    int smallHeap = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 256;
    boolean ordered = arguments.length < 3 || !arguments[2].equals("directed");
    int largeHeap = 512 + edges / 4000;
    double input = 2.0 * Integer.BYTES * edges;
    Path file = Files.createTempFile("edges", ".csv");
    try {
      long triangles = Graph.write(file, edges / 10, ordered);
      Run tenth = fork(file, triangles, largeHeap, false);
      double tenthPeak = fork(file, triangles, largeHeap, true).livePeak;
      triangles = Graph.write(file, edges, ordered);
      print("%,d edges, %,d triangles, columns of %.0f MB", edges, triangles, input / MEGABYTE);
      Run large = fork(file, triangles, largeHeap, false);
      Run small = fork(file, triangles, smallHeap, false);
      double largePeak = fork(file, triangles, largeHeap, true).livePeak;
      double smallPeak = fork(file, triangles, smallHeap, true).livePeak;

      print(
          "%-20s %8s %7s %7s %8s %10s %12s %11s %8s %10s",
          "",
          "seconds",
          "CPU s",
          "join s",
          "live MB",
          "budget MB",
          "reserved MB",
          "written MB",
          "read MB",
          "sub-boxes");
      printRun("a tenth, " + largeHeap + " MB", tenth, tenthPeak);
      printRun("all, " + largeHeap + " MB", large, largePeak);
      printRun("all, " + smallHeap + " MB", small, smallPeak);
      print(
          "small heap over large: %.2f times the time, %.2f the CPU time",
          small.seconds / large.seconds, small.cpuSeconds / large.cpuSeconds);
      print(
          "ten times the edges: %.1f times the time, %.1f the CPU time, %.1f the live memory",
          large.seconds / tenth.seconds,
          large.cpuSeconds / tenth.cpuSeconds,
          largePeak / tenthPeak);
      print("live memory in the large heap: %.2f times the columns", largePeak / input);
      // The table is written once as it is read, and once into the cells that its atoms share.
      print(
          "small heap: live memory %.2f of the budget, written %.3f of the prediction",
          smallPeak / small.limit, small.written / (2 * input));
    } finally {
      Files.delete(file);
    }
  }

  private static Run fork(Path file, long triangles, int heap, boolean sampled)
      throws IOException, InterruptedException {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heap + "m",
                "-XX:+UseParallelGC",
                "-XX:-UseGCOverheadLimit",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "--add-opens=java.base/java.util=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                MemoryBenchmark.class.getName(),
                CHILD,
                file.toString(),
                String.valueOf(triangles),
                String.valueOf(sampled))
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    String output = new String(child.getInputStream().readAllBytes(), UTF_8).strip();
    if (child.waitFor() != 0) {
      throw new AssertionError("The count failed in a heap of " + heap + " MB");
    }
    double[] v = Arrays.stream(output.split(" ")).mapToDouble(Double::parseDouble).toArray();
    return new Run(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]);
  }

  /** With {@code sampled}, collects the garbage all the time to see what is live. */
  private static void measure(Path file, long triangles, boolean sampled)
      throws IOException, SQLException {
    Path warm = Files.createTempFile("warm", ".csv");
    try {
      count(warm, Graph.write(warm, WARM_EDGES, true), ";memory=64m");
    } finally {
      Files.delete(warm);
    }
    Budget.shared(64 << 20).reclaim(Long.MAX_VALUE, List.of());
    long before = liveBytes();
    AtomicLong peak = new AtomicLong(before);
    ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();
    try {
      if (sampled) {
        var unused =
            sampler.scheduleWithFixedDelay(
                () -> peak.accumulateAndGet(liveBytes(), Math::max),
                0,
                1 + Files.size(file) / BYTES_PER_SAMPLE_MILLI,
                TimeUnit.MILLISECONDS);
      }
      Budget budget = Budget.standard();
      Duration cpu = cpuTime();
      long start = System.nanoTime();
      long join = count(file, triangles, "");
      double seconds = (System.nanoTime() - start) / 1e9;
      Budget.Usage usage = budget.usage();
      print(
          "%f %f %f %d %d %d %d %d %d",
          seconds,
          cpuTime().minus(cpu).toMillis() / 1e3,
          join / 1e9,
          peak.get() - before,
          budget.limit(),
          usage.peakBytes(),
          usage.writtenBytes(),
          usage.readBytes(),
          usage.subBoxes());
    } finally {
      sampler.shutdownNow();
    }
  }

  /** The nanoseconds from the planned statement, whose table is open, to the answer. */
  private static long count(Path file, long triangles, String settings) throws SQLException {
    try (Connection connection = Sql.connect("data=e=" + file + settings);
        var statement = connection.prepareStatement(Graph.TRIANGLES)) {
      long start = System.nanoTime();
      List<String> answer = Sql.rows(statement.executeQuery());
      if (!answer.equals(List.of(String.valueOf(triangles)))) {
        throw new AssertionError("There are " + triangles + " triangles, not " + answer);
      }
      return System.nanoTime() - start;
    }
  }

  private static long liveBytes() {
    System.gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .map(MemoryPoolMXBean::getCollectionUsage)
        .filter(Objects::nonNull)
        .mapToLong(usage -> usage.getUsed())
        .sum();
  }

  private static Duration cpuTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }

  private static void printRun(String name, Run run, double livePeak) {
    print(
        "%-20s %8.2f %7.2f %7.2f %8.0f %10.0f %12.0f %11.0f %8.0f %10.0f",
        name,
        run.seconds,
        run.cpuSeconds,
        run.joinSeconds,
        livePeak / MEGABYTE,
        run.limit / MEGABYTE,
        run.reservedPeak / MEGABYTE,
        run.written / MEGABYTE,
        run.read / MEGABYTE,
        run.subBoxes);
  }

  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}
