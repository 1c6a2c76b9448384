package io.hyperrect.load;

import io.hyperrect.model.Databases;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;

/** Writes generated tables as CSV files. */
public final class Generated {
  private Generated() {}

  /** Writes {@code name.csv}, whose cells are given by column, from the row's number. */
  public static void write(
      Path folder, String name, String header, int rows, IntFunction<?>... columns)
      throws IOException {
    try (Writer out = Files.newBufferedWriter(folder.resolve(name + ".csv"))) {
      out.write(header + "\n");
      for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns.length; column++) {
          out.write(columns[column].apply(row) + (column + 1 < columns.length ? "," : "\n"));
        }
      }
    }
  }

  /** Writes a database of three binary relations as {@code r(x, y), s(y, z), t(z, x)}. */
  public static void writeTriangle(Path folder, List<Databases.Relation> relations)
      throws IOException {
    for (int atom = 0; atom < 3; atom++) {
      int[][] columns = relations.get(atom).columns();
      write(
          folder,
          List.of("r", "s", "t").get(atom),
          List.of("x,y", "y,z", "z,x").get(atom),
          columns[0].length,
          row -> columns[0][row],
          row -> columns[1][row]);
    }
  }

  /** Keys from 1 to {@code domain}, key k with a chance in proportion to k^-exponent. */
  public static IntFunction<Integer> zipf(int domain, double exponent, long seed) {
    double[] below = new double[domain + 1];
    for (int key = 1; key <= domain; key++) {
      below[key] = below[key - 1] + Math.pow(key, -exponent);
    }
    Random random = new Random(seed);
    return unused -> Math.abs(Arrays.binarySearch(below, random.nextDouble() * below[domain]) + 1);
  }
}
