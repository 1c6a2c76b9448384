package io.hyperrect.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Runs everyday commands, so that the launcher can record which classes they load. Its one argument
 * is an empty folder.
 */
public final class Training {
  private static final int VERTICES = 100;
  private static final int EDGES = 3000;

  /** Enough for the filters that only a large table gets. */
  private static final String MANY_EDGES =
      "SELECT i % 9973 AS s, i / 15 AS d FROM generate_series(1, 140000) g(i)";

  private static final String PATTERN =
"""
SELECT COUNT(*) FROM v x, v y, v z, v w, many a, many b, many c, many f
WHERE x.label = 1 AND y.label = 2 AND z.label = 0 AND w.label = 1 AND a.s = x.id AND a.d = y.id
AND b.s = y.id AND b.d = z.id AND c.s = x.id AND c.d = z.id AND f.s = z.id AND f.d = w.id""";

  private Training() {}

  public static void main(String[] arguments) throws IOException {
    Startup.loadCalcite();
    int failures = run(Path.of(arguments[0]), new PrintWriter(System.err, true, UTF_8));
    System.exit(Main.run(Streams.ofProcess(), "--version") + failures);
  }

  /** Returns how many commands failed. */
  static int run(Path folder, PrintWriter errors) throws IOException {
    String text = Files.createDirectory(folder.resolve("text")).toString();
    String parquet = Files.createDirectory(folder.resolve("parquet")).toString();
    writeGraph(Path.of(text));
    String script =
        Resources.toString(Resources.getResource(Training.class, "training.sql"), UTF_8);
    List<List<String>> commands =
        List.of(
            List.of(text, "-e", "SELECT * FROM e", "-o", parquet + "/e.parquet"),
            List.of(text, "-e", "SELECT * FROM v", "-o", parquet + "/v.parquet"),
            List.of("-e", MANY_EDGES, "-o", parquet + "/many.parquet"),
            List.of(parquet, "-e", PATTERN),
            List.of(text, "--machines", "4,2,1,1", "-e", script, "--timing"),
            List.of(parquet, "-e", script, "--format", "csv"),
            List.of(
                text,
                "--format",
                "json",
                "-e",
                "EXPLAIN ANALYZE SELECT a.s FROM e a JOIN e b ON a.d = b.s; DESCRIBE e"));
    Streams streams =
        new Streams(
            InputStream.nullInputStream(),
            OutputStream.nullOutputStream(),
            errors,
            descriptor -> false,
            Map.of());
    int failures = 0;
    for (List<String> command : commands) {
      failures +=
          Math.min(
              1,
              Main.run(
                  streams,
                  Stream.concat(Stream.of("sql"), command.stream()).toArray(String[]::new)));
    }
    return failures;
  }

  private static void writeGraph(Path folder) throws IOException {
    Random random = new Random(1);
    List<String> vertices = new ArrayList<>(List.of("id,label,kind"));
    for (int id = 0; id < VERTICES; id++) {
      vertices.add(id + "," + id % 3 + ",k" + id % 5);
    }
    Files.write(folder.resolve("v.csv"), vertices);
    List<String> edges = new ArrayList<>(List.of("s,d,note,price,shipped"));
    for (int i = 0; i < EDGES; i++) {
      edges.add(
          random.nextInt(VERTICES)
              + ","
              + random.nextInt(VERTICES)
              + ",n"
              + i % 7
              + ","
              + i
              + ".25,2024-01-1"
              + i % 10);
    }
    Files.write(folder.resolve("e.csv"), edges);
  }
}
