package io.hyperrect.benchmark;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.schedule.ClusterOptions;
import io.hyperrect.remote.coordinator.Member;
import io.hyperrect.remote.coordinator.Membership;
import io.hyperrect.remote.exchange.Request;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The coordinator of the {@link ClusterBenchmark}, which runs on its network's hub. */
final class ClusterRuns {
  private static final List<Map.Entry<String, String>> QUERIES =
      List.of(
          Map.entry("binary", "SELECT SUM(r.v * s.v) FROM r JOIN s ON r.k = s.k"),
          Map.entry(
              "triangle",
              "SELECT COUNT(*) FROM e a JOIN e b ON a.d = b.s JOIN e c ON b.d = c.s AND c.d = a.s"),
          Map.entry("product", "SELECT COUNT(*) FROM u, v WHERE u.t < v.t"));

  private final Connection connection;
  private final long[] rates;
  private final Map<String, Long> outputRows = new HashMap<>();
  private final List<String> results = new ArrayList<>();

  /** The time from the SQL text to the last row, and what the predicted bytes need on the links. */
  private record Run(double measured, double predicted) {}

  private ClusterRuns(Connection connection, long[] rates) {
    this.connection = connection;
    this.rates = rates;
  }

  /** Takes the network's name, the links' shares, a share's rate, the workers, and two paths. */
  public static void main(String[] arguments) throws IOException, SQLException {
    long unit = Long.parseLong(arguments[2]);
    long[] rates =
        Arrays.stream(arguments[1].split(":"))
            .mapToLong(share -> unit * Long.parseLong(share))
            .toArray();
    ClusterOptions cluster =
        new ClusterOptions(
            ClusterOptions.parseAddresses(arguments[3]), true, null, null, Duration.ofMinutes(1));
    try (Connection connection =
        DriverManager.getConnection(
            "jdbc:hyperrect:joins=always;cluster-timeout=60;data=" + arguments[4])) {
      ClusterRuns runs = new ClusterRuns(connection, rates);
      // The first runs, in this process, give the row counts that all others must match.
      runs.warmUp();
      runs.set("cluster", arguments[3]);
      // The loads count each value's full width, and the weights as they are given.
      runs.set("disable", "link-compression,adaptive-weights");
      equalise(cluster, unit);
      runs.warmUp();
      runs.warmUp();
      ShapedNetwork network = new ShapedNetwork(arguments[0], rates.length);
      for (int host = 0; host < rates.length; host++) {
        network.limit(host, rates[host]);
      }
      runs.time(arguments[1], "auto", "equal");
      runs.measureWeights(cluster);
      for (String tiling : List.of("auto", "packing", "hypercube")) {
        runs.time(arguments[1], tiling, tiling);
      }
      Files.write(Path.of(arguments[5]), runs.results);
    }
  }

  /** Tells the workers that their links were found to be alike. */
  private static void equalise(ClusterOptions cluster, double rate) {
    for (Member worker : Membership.find(cluster, Cancellation.NEVER).workers()) {
      Request.MEASURE.send(worker.endpoint(), out -> out.putDouble(rate)).join();
    }
  }

  private void measureWeights(ClusterOptions cluster) {
    double[] weights =
        Membership.find(cluster, Cancellation.NEVER)
            .measure(worker -> true, Cancellation.NEVER)
            .workers()
            .stream()
            .mapToDouble(worker -> worker.info().linkRate())
            .toArray();
    double least = Double.MAX_VALUE;
    double most = 0;
    for (int host = 0; host < rates.length; host++) {
      least = Math.min(least, weights[host] / rates[host]);
      most = Math.max(most, weights[host] / rates[host]);
    }
    System.out.printf(
        Locale.ROOT,
        "rates %s, measured weights %s: no ratio is off by more than %.1f%%%n",
        Arrays.toString(rates),
        Arrays.stream(weights).mapToObj(Math::round).toList(),
        100 * (most / least - 1));
  }

  private void warmUp() throws SQLException {
    for (Map.Entry<String, String> query : QUERIES) {
      run(query.getValue());
    }
  }

  private void time(String cluster, String tiling, String label) throws SQLException {
    set("tiling", tiling);
    for (Map.Entry<String, String> query : QUERIES) {
      Run run = run(query.getValue());
      results.add(query.getKey() + "\t" + label + "\t" + run.predicted + "\t" + run.measured);
      System.out.printf(
          Locale.ROOT,
          "%-16s %-9s %-10s predicted %6.2f s, measured %6.2f s%n",
          cluster,
          query.getKey(),
          label,
          run.predicted,
          run.measured);
    }
  }

  private Run run(String sql) throws SQLException {
    long start = System.nanoTime();
    double predicted = 0;
    long rows = 0;
    try (Statement statement = connection.createStatement();
        ResultSet machine = statement.executeQuery("EXPLAIN ANALYZE " + sql)) {
      for (int host = 0; machine.next(); host++) {
        // All rows of a query here have one width.
        double width =
            machine.getDouble("received_bytes") / Math.max(1, machine.getLong("received_rows"));
        predicted = Math.max(predicted, machine.getDouble("predicted_rows") * width / rates[host]);
        rows += machine.getLong("output_rows");
      }
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    outputRows.putIfAbsent(sql, rows);
    if (outputRows.get(sql) != rows) {
      throw new SQLException(
          "%s gave %s rows in place of %s".formatted(sql, rows, outputRows.get(sql)));
    }
    return new Run(seconds, predicted);
  }

  private void set(String name, String value) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute("SET " + name + " = '" + value + "'");
    }
  }
}
