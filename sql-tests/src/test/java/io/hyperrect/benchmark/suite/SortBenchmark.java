package io.hyperrect.benchmark.suite;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Preconditions;
import com.google.common.collect.Iterables;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Times a sort of rows in memory on one thread and on two, each in a JVM that is told that it has
 * so many cores. The argument is the number of rows, 20,000,000 by default.
 */
public final class SortBenchmark {
  private static final String MEASURE = "measure";
  private static final double WARM_SECONDS = 8;

  private SortBenchmark() {}

  public static void main(String[] arguments) throws Exception {
    int rows = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 20_000_000;
    if (List.of(arguments).contains(MEASURE)) {
      System.out.println(measure(rows));
      return;
    }
    double one = inProcess(rows, 1);
    double two = inProcess(rows, 2);
    System.out.printf(
        Locale.ROOT,
        "| rows | one thread ms | two threads ms | ratio |%n|--:|--:|--:|--:|%n| %,d | %.0f | %.0f | %.2f |%n",
        rows,
        one,
        two,
        one / two);
  }

  private static double inProcess(int rows, int threads) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:+UseParallelGC", "-Xmx4g", "-XX:ActiveProcessorCount=" + threads));
    command.addAll(
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .filter(option -> option.matches("-Xm.*|--add-opens.*"))
            .toList());
    command.addAll(
        List.of(
            "-cp",
            System.getProperty("java.class.path"),
            SortBenchmark.class.getName(),
            String.valueOf(rows),
            MEASURE));
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    String millis = new String(process.getInputStream().readAllBytes(), UTF_8);
    Preconditions.checkState(process.waitFor() == 0, "The sort on %s threads failed", threads);
    return Double.parseDouble(millis);
  }

  /** The offset makes it sort every row, without the time to fetch them. */
  private static double measure(int rows) throws Exception {
    try (Connection connection = Sql.connect("")) {
      Sql.execute(
          connection,
          """
          CREATE TABLE t AS SELECT (n * n %% 1000000007 + n) * 48271 %% 2147483647 AS k, n
          FROM (SELECT CAST(i AS BIGINT) AS n FROM generate_series(1, %d) g(i))"""
              .formatted(rows));
      String sql = "SELECT k, n FROM t ORDER BY k OFFSET " + (rows - 1);
      BestTime<List<String>> sorted = BestTime.of(() -> Sql.rows(connection, sql), WARM_SECONDS);
      Preconditions.checkState(
          Sql.rows(connection, "SELECT k, n FROM t WHERE k = (SELECT MAX(k) FROM t)")
              .contains(Iterables.getOnlyElement(sorted.result())),
          "The last row is not the greatest");
      return sorted.millis();
    }
  }
}
