package io.hyperrect.benchmark;

import com.google.common.io.MoreFiles;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.util.Util;

/**
 * Times a chain of five tables of a million rows along keys, in memory and with {@code memory=16m}.
 * A first run is that of a new connection, which reads the CSV files. A later one finds the columns
 * in memory, if they fit. Each figure is the least of several, in a JVM that those warm.
 */
public final class ChainBenchmark {
  private static final int TABLES = 5;
  private static final int ROWS = 1_000_000;
  private static final int TURNS = 4;
  private static final String CHAIN =
      " FROM t0 JOIN t1 ON t0.b = t1.a JOIN t2 ON t1.b = t2.a"
          + " JOIN t3 ON t2.b = t3.a JOIN t4 ON t3.b = t4.a";

  private ChainBenchmark() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    Path folder = Files.createTempDirectory("chain");
    try {
      write(folder);
      System.out.println("| select | run | in memory ms | 16m ms | ratio |\n|---|---|--:|--:|--:|");
      compare(folder, "COUNT(*)");
      compare(folder, "SUM(CAST(t0.a AS BIGINT) * t4.b)");
    } finally {
      MoreFiles.deleteRecursively(folder);
    }
  }

  private static void compare(Path folder, String select) throws SQLException {
    List<String> settings = List.of("", ";memory=16m");
    List<String> runs = List.of("first", "later");
    double[][] least = new double[runs.size()][settings.size()];
    Set<List<String>> answers = new HashSet<>();
    for (int turn = 0; turn < TURNS * settings.size(); turn++) {
      int setting = turn % settings.size();
      try (Connection connection = Sql.connect("data=" + folder + settings.get(setting))) {
        for (double[] run : least) {
          long start = System.nanoTime();
          answers.add(Sql.rows(connection, "SELECT " + select + CHAIN));
          double millis = (System.nanoTime() - start) / 1e6;
          run[setting] = run[setting] == 0 ? millis : Math.min(run[setting], millis);
        }
      }
    }
    if (answers.size() > 1) {
      throw new AssertionError("The answers differ: " + answers);
    }
    for (int run = 0; run < runs.size(); run++) {
      System.out.printf(
          Locale.ROOT,
          "| %s | %s | %.0f | %.0f | %.1f |%n",
          select,
          runs.get(run),
          least[run][0],
          least[run][1],
          least[run][1] / least[run][0]);
    }
  }

  /** Both columns of each table are keys, in random orders. */
  private static void write(Path folder) throws IOException {
    Random random = new Random(1);
    List<Integer> a = new ArrayList<>(Util.range(ROWS));
    List<Integer> b = new ArrayList<>(a);
    for (int table = 0; table < TABLES; table++) {
      Collections.shuffle(a, random);
      Collections.shuffle(b, random);
      Stream<String> rows = IntStream.range(0, ROWS).mapToObj(row -> a.get(row) + "," + b.get(row));
      Files.write(
          folder.resolve("t" + table + ".csv"), Stream.concat(Stream.of("a,b"), rows).toList());
    }
  }
}
