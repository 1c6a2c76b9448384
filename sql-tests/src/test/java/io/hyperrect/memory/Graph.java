package io.hyperrect.memory;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A generated graph whose triangles are known without a join. The vertices lie on a line, and each
 * has edges to ten of the next 63. Their names and the order of the edges are then shuffled.
 */
public final class Graph {
  public static final String TRIANGLES =
      "SELECT count(*) FROM e a, e b, e c WHERE a.d = b.s AND b.d = c.d AND a.s = c.s";

  private static final int DEGREE = 10;

  private Graph() {}

  /**
   * Writes the table {@code (s, d)}, and returns its number of triangles.
   *
   * @param ordered whether each edge has its smaller name first; otherwise it runs along the line,
   *     and the two columns are unrelated
   */
  public static long write(Path file, int edgeCount, boolean ordered) throws IOException {
    SplittableRandom random = new SplittableRandom(edgeCount);
    int sources = edgeCount / DEGREE;
    // Bit i says that the vertex has an edge to the one i further on.
    long[] neighbours = new long[sources + Long.SIZE];
    int[] edges = new int[sources * DEGREE];
    int count = 0;
    for (int vertex = 0; vertex < sources; vertex++) {
      while (Long.bitCount(neighbours[vertex]) < DEGREE) {
        int step = random.nextInt(1, Long.SIZE);
        if ((neighbours[vertex] >>> step & 1) == 0) {
          neighbours[vertex] |= 1L << step;
          edges[count++] = Math.multiplyExact(vertex, Long.SIZE) + step;
        }
      }
    }
    long triangles = 0;
    for (int edge : edges) {
      int vertex = edge / Long.SIZE;
      int step = edge % Long.SIZE;
      triangles += Long.bitCount((neighbours[vertex] >>> step) & neighbours[vertex + step]);
    }
    int[] names = shuffle(IntStream.range(0, neighbours.length).toArray(), random);
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("s,d\n");
      for (int edge : shuffle(edges, random)) {
        int from = names[edge / Long.SIZE];
        int to = names[edge / Long.SIZE + edge % Long.SIZE];
        out.write(ordered && to < from ? to + "," + from + "\n" : from + "," + to + "\n");
      }
    }
    return triangles;
  }

  private static int[] shuffle(int[] values, SplittableRandom random) {
    for (int i = values.length - 1; i > 0; i--) {
      int other = random.nextInt(i + 1);
      int value = values[i];
      values[i] = values[other];
      values[other] = value;
    }
    return values;
  }
}
