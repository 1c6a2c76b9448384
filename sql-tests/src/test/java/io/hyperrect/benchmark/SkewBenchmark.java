package io.hyperrect.benchmark;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.load.Analyzed;
import io.hyperrect.load.Generated;
import io.hyperrect.load.SkewCase;
import io.hyperrect.model.Databases;
import io.hyperrect.model.Machines;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Measures skew handling. {@code loads [GRAPH_FOLDER]} compares the largest load with its
 * prediction and with the load when the handling is off; those figures are the same on any
 * hardware. {@code overhead} times queries on uniform keys, with the handling on and off in turn.
 */
public final class SkewBenchmark {
  private static final List<String> CLUSTERS = List.of(Analyzed.SEVENTEEN, Analyzed.SIXTY_FOUR);
  private static final int ROWS = 100_000;
  private static final int WARM_UP_RUNS = 8;
  private static final int RUNS = 41;

  private SkewBenchmark() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    Path root = Files.createTempDirectory("hyperrect-skew");
    try {
      if (List.of(arguments).equals(List.of("overhead"))) {
        overhead(root);
      } else if (arguments.length > 0 && arguments[0].equals("loads")) {
        loads(root, arguments.length > 1 ? SkewCase.graphs(Path.of(arguments[1])) : List.of());
      } else {
        throw new IllegalArgumentException("Give loads [GRAPH_FOLDER], or overhead");
      }
    } finally {
      MoreFiles.deleteRecursively(root, RecursiveDeleteOption.ALLOW_INSECURE);
    }
  }

  private static void loads(Path root, List<SkewCase> graphs) throws IOException, SQLException {
    List<SkewCase> cases = new ArrayList<>();
    for (double exponent : new double[] {0.8, 1.0, 1.2, 1.5}) {
      cases.add(SkewCase.zipfJoin(root, exponent, ROWS));
      cases.add(SkewCase.zipfJoin(root, exponent, 20 * ROWS));
      cases.add(SkewCase.zipfForeignKey(root, exponent, ROWS));
      cases.add(SkewCase.zipfTriangle(root, exponent, ROWS));
    }
    for (int values : new int[] {1, 5, 30, 200}) {
      cases.add(SkewCase.fewValues(root, values, ROWS));
    }
    cases.addAll(graphs);
    print(
        "%-30s %8s %10s %12s %8s %12s",
        "case", "machines", "heavy keys", "/ predicted", "/ off", "/ box bound");
    for (SkewCase each : cases) {
      for (SkewCase.Outcome outcome : each.run(CLUSTERS)) {
        Analyzed on = outcome.on();
        print(
            "%-30s %8d %10d %12.3f %8.3f %12.3f",
            each.name(),
            on.machines().size(),
            on.heavyKeys().size(),
            outcome.overPrediction(),
            outcome.overOff(),
            on.largest("load") / on.largest("box_bound"));
      }
    }
  }

  private static void overhead(Path root) throws IOException, SQLException {
    print(
        "%-10s %9s %9s %8s %8s %8s %9s",
        "query", "rows", "domain", "machines", "off ms", "on ms", "on / off");
    Random random = new Random(1);
    for (int[] size : new int[][] {{ROWS, 1 << 30}, {10 * ROWS, 1 << 30}, {10 * ROWS, ROWS}}) {
      Path folder = Files.createTempDirectory(root, "uniform");
      Supplier<int[]> column = () -> random.ints(size[0], 0, size[1]).toArray();
      Generated.writeTriangle(
          folder,
          Stream.generate(() -> new Databases.Relation(new int[][] {column.get(), column.get()}))
              .limit(3)
              .toList());
      for (String machines : CLUSTERS) {
        String settings = "joins=always;data=" + folder + ";machines=" + machines;
        try (Connection on = Sql.connect(settings);
            Connection off = Sql.connect(settings + ";disable=skew_handling")) {
          String line =
              "%9d %9.0e %8d".formatted(size[0], (double) size[1], Machines.parse(machines).size());
          compare("join       " + line, on, off, "SELECT COUNT(*) FROM r JOIN s ON r.y = s.y");
          compare("triangle   " + line, on, off, Analyzed.TRIANGLES);
        }
      }
    }
  }

  /** The median times, and the median ratio of runs that were neighbours in time. */
  private static void compare(String name, Connection on, Connection off, String sql)
      throws SQLException {
    double[][] millis = new double[3][RUNS];
    for (int run = -WARM_UP_RUNS; run < RUNS; run++) {
      int kept = Math.max(0, run);
      for (int turn = 0; turn < 2; turn++) {
        int which = (turn + run) & 1;
        long start = System.nanoTime();
        Sql.rows(which == 0 ? off : on, sql);
        millis[which][kept] = (System.nanoTime() - start) / 1e6;
      }
      millis[2][kept] = millis[1][kept] / millis[0][kept];
    }
    Arrays.stream(millis).forEach(Arrays::sort);
    print(
        "%s %8.1f %8.1f %9.3f",
        name, millis[0][RUNS / 2], millis[1][RUNS / 2], millis[2][RUNS / 2]);
  }

  private static void print(String format, Object... values) {
    System.out.printf(Locale.ROOT, format + "%n", values);
  }
}
