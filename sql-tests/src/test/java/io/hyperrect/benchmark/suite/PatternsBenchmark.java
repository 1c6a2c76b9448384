package io.hyperrect.benchmark.suite;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.primitives.Ints;
import io.hyperrect.support.Answers;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.StringJoiner;
import java.util.stream.IntStream;

/**
 * Times the count of labelled patterns in a graph beside a {@link PatternMatcher}, and checks that
 * the counts agree. Both build their indexes anew for each run, and use all cores.
 *
 * <p>The folder has the tables {@code vertex(i, l)}, numbered from 0, and {@code edge(s, t)}, with
 * each edge both ways. Each line of the file is an object with a {@code name}, the {@code labels}
 * of a connected pattern's vertices, and its {@code edges} as pairs. {@link SuiteArguments} has the
 * options.
 */
public final class PatternsBenchmark {
  private PatternsBenchmark() {}

  public static void main(String[] given) throws Exception {
    SuiteArguments arguments = SuiteArguments.parse(given);
    ObjectMapper json = new ObjectMapper();
    try (Connection ours = arguments.connect(arguments.folder().toString())) {
      int[][] edges = columns(ours, "SELECT s, t FROM edge");
      int[][] vertices = columns(ours, "SELECT i, l FROM vertex");
      int[] labels = new int[Ints.max(vertices[0]) + 1];
      for (int row = 0; row < vertices[0].length; row++) {
        labels[vertices[0][row]] = vertices[1][row];
      }
      PatternMatcher.LabelledGraph graph =
          new PatternMatcher.LabelledGraph(labels, edges[0], edges[1]);
      RatioTable table = new RatioTable("matcher", arguments);
      for (JsonNode each : arguments.cases()) {
        int[] wanted = json.treeToValue(each.path("labels"), int[].class);
        int[][] pairs = json.treeToValue(each.path("edges"), int[][].class);
        String sql = sql(wanted, pairs);
        table.add(
            each.path("name").asText(),
            () ->
                ((Number)
                        Answers.of(ours.createStatement(), sql, arguments.limitSeconds())
                            .get(0)
                            .get(0))
                    .longValue(),
            () -> new PatternMatcher(graph, wanted, pairs).count(),
            Long::equals);
      }
      table.finish();
    }
  }

  private static String sql(int[] labels, int[][] edges) {
    StringJoiner tables = new StringJoiner(", ");
    StringJoiner conditions = new StringJoiner(" AND ");
    for (int v = 0; v < labels.length; v++) {
      tables.add("vertex v" + v);
      conditions.add("v%d.l = %d".formatted(v, labels[v]));
    }
    for (int e = 0; e < edges.length; e++) {
      tables.add("edge e" + e);
      conditions.add(
          "e%1$d.s = v%2$d.i AND e%1$d.t = v%3$d.i".formatted(e, edges[e][0], edges[e][1]));
    }
    return "SELECT COUNT(*) FROM " + tables + " WHERE " + conditions;
  }

  private static int[][] columns(Connection connection, String sql) throws SQLException {
    IntStream.Builder first = IntStream.builder();
    IntStream.Builder second = IntStream.builder();
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      while (rows.next()) {
        first.add(rows.getInt(1));
        second.add(rows.getInt(2));
      }
    }
    return new int[][] {first.build().toArray(), second.build().toArray()};
  }
}
