package io.hyperrect.benchmark;

import static java.util.stream.Collectors.joining;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hyperrect.driver.Hyperrect;
import io.hyperrect.embedding.SchemaFactoryTest;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.support.Host;
import io.hyperrect.support.HostTable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Times the planning of joins of 64 tables, from SQL text to a plan that is ready to run. The
 * tables are loaded beforehand, and are large enough for the search for several rounds to run. Each
 * line has the first run of its query, then the median of the next ones and its CPU time.
 */
public final class PlanningBenchmark {
  private static final int TABLES = 64;
  private static final int ROWS = 10_000;
  private static final int RUNS = 3;
  private static final String UNEQUAL = "4,4,3,2,2,2,1,1,1,1,1,1,1,1,1,1,1";

  /** A way to plan. */
  private interface Planning {
    void plan(String sql) throws SQLException;
  }

  private PlanningBenchmark() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    Path folder = Files.createTempDirectory("hyperrect-planning");
    try (Host host = new Host()) {
      for (int table = 0; table < TABLES; table++) {
        int step = table;
        Files.writeString(
            folder.resolve("t" + table + ".csv"),
            IntStream.range(0, ROWS)
                .mapToObj(i -> i + "," + (i + step) % ROWS)
                .collect(joining("\n", "a,b\n", "\n")));
        host.schema().add("t" + table, HostTable.of("a,b", 0, i -> null).claiming((double) ROWS));
      }
      print(
          "%-16s %8s %-10s %9s %9s %7s",
          "way", "machines", "shape", "first ms", "warm ms", "CPU ms");
      for (String weights : new String[] {"1", UNEQUAL}) {
        try (Connection ours =
                Sql.connect("disable=plan-cache;machines=" + weights + ";data=" + folder);
            Connection stock =
                SchemaFactoryTest.connect(folder, "'data': '.', 'machines': '" + weights + "'")) {
          Hyperrect plugin = Hyperrect.builder().set("machines", weights).build();
          measure("our driver", weights, sql -> ours.prepareStatement(sql).close());
          measure("Calcite's driver", weights, sql -> stock.prepareStatement(sql).close());
          measure("a host", weights, sql -> host.plan(plugin.program(), sql));
        }
      }
    } finally {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  private static void measure(String way, String weights, Planning planning) throws SQLException {
    for (int table = 0; table < TABLES; table++) {
      planning.plan("SELECT a FROM t" + table);
    }
    Map<String, IntFunction<String>> shapes = new LinkedHashMap<>();
    shapes.put("chain", i -> "t%d.b = t%d.a".formatted(i - 1, i));
    shapes.put(
        "cycle", i -> "t%d.b = t%d.a".formatted(i - 1, i) + (i == 1 ? " AND t63.b = t0.a" : ""));
    shapes.put("star", i -> "t0.a = t%d.a".formatted(i));
    shapes.put(
        "snowflake", i -> "t%d.%s = t%d.a".formatted((i - 1) / 3, i % 3 == 0 ? "a" : "b", i));
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    for (Map.Entry<String, IntFunction<String>> shape : shapes.entrySet()) {
      String sql =
          "SELECT t0.a, t63.b FROM %s WHERE %s"
              .formatted(
                  IntStream.range(0, TABLES).mapToObj(i -> "t" + i).collect(joining(", ")),
                  IntStream.range(1, TABLES).mapToObj(shape.getValue()).collect(joining(" AND ")));
      long[] wall = new long[RUNS + 1];
      long[] cpu = new long[RUNS + 1];
      for (int run = 0; run <= RUNS; run++) {
        wall[run] = -System.nanoTime();
        cpu[run] = -threads.getCurrentThreadCpuTime();
        planning.plan(sql);
        wall[run] += System.nanoTime();
        cpu[run] += threads.getCurrentThreadCpuTime();
      }
      print(
          "%-16s %8d %-10s %9.0f %9.0f %7.0f",
          way, weights.split(",").length, shape.getKey(), wall[0] / 1e6, warm(wall), warm(cpu));
    }
  }

  private static double warm(long[] nanos) {
    return Arrays.stream(nanos).skip(1).sorted().toArray()[RUNS / 2] / 1e6;
  }

  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}
