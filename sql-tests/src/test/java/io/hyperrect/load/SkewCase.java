package io.hyperrect.load;

import io.hyperrect.jdbc.Sql;
import io.hyperrect.model.Databases;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A query on skewed data.
 *
 * @param data the {@code data} setting that finds its tables
 */
public record SkewCase(String name, String data, String sql) {
  public static final String PAIRS = "SELECT COUNT(*) FROM r JOIN s ON r.z = s.z";

  /** The same run with skew handling and without. */
  public record Outcome(Analyzed on, Analyzed off) {
    public double overPrediction() {
      return on.largest("load") / on.largest("predicted_load");
    }

    public double overOff() {
      return on.largest("load") / off.largest("load");
    }
  }

  /** Two tables whose keys follow one Zipf distribution. */
  public static SkewCase zipfJoin(Path root, double exponent, int rows) throws IOException {
    Path folder = Files.createTempDirectory(root, "join");
    Generated.write(folder, "r", "z", rows, Generated.zipf(rows / 2, exponent, 1));
    Generated.write(folder, "s", "z", rows, Generated.zipf(rows / 2, exponent, 2));
    return new SkewCase("Zipf " + exponent + " join, " + rows + " rows", folder.toString(), PAIRS);
  }

  /** A table whose foreign key follows a Zipf distribution, and the table that it refers to. */
  public static SkewCase zipfForeignKey(Path root, double exponent, int rows) throws IOException {
    Path folder = Files.createTempDirectory(root, "foreign");
    Generated.write(folder, "r", "z", rows, Generated.zipf(rows / 2, exponent, 1));
    Generated.write(folder, "s", "z", rows / 2, row -> row + 1);
    return new SkewCase("Zipf " + exponent + " foreign key", folder.toString(), PAIRS);
  }

  /** A triangle in which all six columns follow one Zipf distribution. */
  public static SkewCase zipfTriangle(Path root, double exponent, int rows) throws IOException {
    Path folder = Files.createTempDirectory(root, "triangle");
    List<Databases.Relation> relations = new ArrayList<>();
    IntFunction<Integer> keys = Generated.zipf(rows / 2, exponent, 3);
    for (int atom = 0; atom < 3; atom++) {
      int[][] columns = new int[2][];
      Arrays.setAll(columns, unused -> IntStream.range(0, rows).map(keys::apply).toArray());
      relations.add(new Databases.Relation(columns));
    }
    Generated.writeTriangle(folder, relations);
    return new SkewCase("Zipf " + exponent + " triangle", folder.toString(), Analyzed.TRIANGLES);
  }

  /** Two tables with only a few keys, all equally frequent. */
  public static SkewCase fewValues(Path root, int values, int rows) throws IOException {
    Path folder = Files.createTempDirectory(root, "few");
    Generated.write(folder, "r", "z", rows, row -> row % values);
    Generated.write(folder, "s", "z", rows, row -> row % values);
    return new SkewCase(values + " values", folder.toString(), PAIRS);
  }

  /** The directed triangles of each file of edges in a folder. */
  public static List<SkewCase> graphs(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> file.getFileName().toString().contains(".txt"))
          .sorted()
          .map(
              file ->
                  new SkewCase(
                      file.getFileName().toString().replaceFirst("\\..*", ""),
                      "g=" + file,
                      "WITH e(s, d) AS (SELECT * FROM g) SELECT COUNT(*) FROM e a, e b, e c"
                          + " WHERE a.d = b.s AND b.d = c.d AND a.s = c.s"))
          .toList();
    }
  }

  /** An outcome for each list of weights. */
  public List<Outcome> run(List<String> clusters) throws SQLException {
    List<Outcome> outcomes = new ArrayList<>();
    try (Connection connection = Sql.connect("joins=always;data=" + data)) {
      for (String machines : clusters) {
        outcomes.add(
            new Outcome(
                Analyzed.of(connection, machines, "", sql),
                Analyzed.of(connection, machines, "skew_handling", sql)));
      }
    }
    return outcomes;
  }
}
