package io.hyperrect.benchmark;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import io.hyperrect.driver.HostColumns;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Times a triangle count over a host's arrays beside the same rows in a file that has been read.
 *
 * <p>Arguments: the number of edges (default 3,000,000) and of rounds (default 11).
 */
public final class HostColumnsBenchmark {
  private static final int WARM_UP_ROUNDS = 3;
  private static final int EDGES_PER_NODE = 20;
  private static final String TRIANGLES =
      "SELECT count(*) FROM %1$s r, %1$s s, %1$s t WHERE r.b = s.a AND s.b = t.b AND r.a = t.a";

  private HostColumnsBenchmark() {}

  private record Edges(int[] from, int[] to) implements HostColumns {
    @Override
    public RelDataType rowType(RelDataTypeFactory types) {
      return types.builder().add("a", SqlTypeName.INTEGER).add("b", SqlTypeName.INTEGER).build();
    }

    @Override
    public int rowCount() {
      return from.length;
    }

    @Override
    public int[] ints(int column) {
      return column == 0 ? from : to;
    }
  }

  public static void main(String[] arguments) throws IOException, SQLException {
    int count = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 3_000_000;
    int rounds = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 11;
    Random random = new Random(1);
    int nodes = Math.max(2, count / EDGES_PER_NODE);
    Edges edges =
        new Edges(random.ints(count, 0, nodes).toArray(), random.ints(count, 0, nodes).toArray());
    Path file = Files.createTempFile("edges", ".csv");
    try {
      Files.writeString(
          file,
          IntStream.range(0, count)
              .mapToObj(i -> edges.from[i] + "," + edges.to[i])
              .collect(joining("\n", "a,b\n", "\n")));
      try (Connection connection = Sql.connect("data=in_file=" + file)) {
        connection.unwrap(CalciteConnection.class).getRootSchema().add("in_host", edges.toTable());
        compare(connection, rounds);
      }
    } finally {
      Files.delete(file);
    }
  }

  private static void compare(Connection connection, int rounds) throws SQLException {
    List<String> tables = List.of("in_file", "in_host");
    double[][] millis = new double[tables.size()][WARM_UP_ROUNDS + rounds];
    Set<String> answers = new HashSet<>();
    for (int round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
      for (int table = 0; table < tables.size(); table++) {
        long start = System.nanoTime();
        answers.addAll(Sql.rows(connection, TRIANGLES.formatted(tables.get(table))));
        millis[table][round] = (System.nanoTime() - start) / 1e6;
      }
    }
    double file = StatUtils.percentile(millis[0], WARM_UP_ROUNDS, rounds, 50);
    double host = StatUtils.percentile(millis[1], WARM_UP_ROUNDS, rounds, 50);
    System.out.printf(
        "%s triangles; median ms: file %.0f, host's columns %.0f; ratio %.2f%n",
        Iterables.getOnlyElement(answers), file, host, host / file);
  }
}
