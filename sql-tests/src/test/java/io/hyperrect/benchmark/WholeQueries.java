package io.hyperrect.benchmark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.hyperrect.cluster.WorkerProcess;
import io.hyperrect.jdbc.Sql;
import io.hyperrect.shell.Main;
import io.hyperrect.support.Tpch;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Times whole queries on four workers whose incoming links are limited 4:2:1:1, and counts the
 * bytes on each link. The coordinator's is as slow as the slowest. Spark can run beside it on the
 * same.
 *
 * <p>The options are {@code rate} (bytes a second of the slowest link), {@code scale} (of TPC-H),
 * {@code warm} (passes before the timed one), {@code only} (a pattern for names) and {@code
 * disable}.
 */
final class WholeQueries {
  private static final int[] SHARES = {4, 2, 1, 1};
  private static final List<Integer> TPCH_QUERIES = List.of(3, 5, 9, 18, 21);
  private static final int PARTS = 16;
  private static final int LEAST_PART_ROWS = 1000;
  private static final Path ROOT = Path.of(System.getProperty("hyperrect.root"));
  private static final Path SHARED = ROOT.resolve("../shared");

  /** Below so many bytes in all, the links' balance is that of the heartbeats. */
  private static final double MANY_BYTES = 4e6;

  private final Testbed testbed;
  private final Map<String, String> options =
      new HashMap<>(
          Map.of("rate", "1000000", "scale", "0.3", "warm", "1", "only", ".*", "disable", ""));
  private final Map<String, String> queries = new LinkedHashMap<>();

  /** {@code bytes} reached each worker, and then the coordinator. */
  private record Run(double seconds, long[] bytes, Multiset<String> rows) {
    double moved() {
      return Arrays.stream(bytes, 0, SHARES.length).sum();
    }

    /** How long the busiest worker's link was busy, over what an even spread would have taken. */
    double imbalance() {
      return IntStream.range(0, SHARES.length)
              .mapToDouble(host -> (double) bytes[host] / SHARES[host])
              .max()
              .orElseThrow()
          / (moved() / Arrays.stream(SHARES).sum());
    }
  }

  WholeQueries(Testbed testbed, List<String> arguments) throws IOException {
    this.testbed = testbed;
    for (String argument : arguments) {
      String[] option = argument.split("=", 2);
      if (option.length < 2 || options.replace(option[0], option[1]) == null) {
        throw new IllegalArgumentException(argument + " is not NAME=VALUE for one of " + options);
      }
    }
    for (String line : Files.readAllLines(SHARED.resolve("queries/cluster.jsonl"))) {
      JsonNode query = new ObjectMapper().readTree(line);
      queries.put(query.get("name").asText(), query.get("sql").asText());
    }
    TPCH_QUERIES.forEach(
        number -> queries.put("tpch-" + number, Tpch.query(number).replace('\n', ' ')));
    queries.keySet().removeIf(name -> !name.matches(options.get("only")));
  }

  void run(boolean besideSpark) throws IOException, SQLException {
    Path tables = tables(options.get("scale"));
    if (besideSpark) {
      SparkCluster.fetch();
    }
    System.out.printf(
        "%-10s %-16s %8s %31s %12s %8s%n",
        "engine", "query", "seconds", "MB to each worker", "coordinator", "busiest");
    Map<String, Run> ours = ours(tables);
    testbed.stopAll();
    System.out.printf(
        Locale.ROOT,
        "hyperrect: at most %.2f MB to the coordinator; where over 4 MB moved, the busiest link at most %.2f times an even spread%n",
        ours.values().stream().mapToDouble(run -> run.bytes[SHARES.length] / 1e6).max().orElse(0),
        ours.values().stream()
            .filter(run -> run.moved() > MANY_BYTES)
            .mapToDouble(Run::imbalance)
            .max()
            .orElse(Double.NaN));
    if (besideSpark) {
      compare(ours, spark(tables));
    }
  }

  private Map<String, Run> ours(Path tables) throws IOException {
    ShapedNetwork network = testbed.network(SHARES.length + 1);
    limit(network);
    String[] java = {testbed.hostsOption(), "-Xmx1g", "-Djava.io.tmpdir=" + testbed.folder()};
    List<WorkerProcess> workers = new ArrayList<>();
    for (int host = 0; host < SHARES.length; host++) {
      workers.add(
          testbed.add(
              new WorkerProcess(
                  network.onHost(host, WorkerProcess.java(Main.class, java)),
                  network.address(host) + ":47100",
                  List.of(
                      "--insecure",
                      "--threads",
                      "1",
                      "--weight",
                      Integer.toString(SHARES[host]),
                      "--data-root",
                      tables.toString()))));
    }
    List<String> command =
        network.onHost(SHARES.length, WorkerProcess.java(QueryCoordinator.class, java));
    command.add(
        "jdbc:hyperrect:joins=always;data=%s;cluster=%s;disable=%s;%s"
            .formatted(
                tables,
                WorkerProcess.addresses(workers),
                options.get("disable"),
                WorkerProcess.PATIENT));
    Process coordinator =
        testbed.start(new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT));
    Map<String, Run> runs = time("hyperrect", coordinator, network);
    int started = queries.size() * (1 + Integer.parseInt(options.get("warm")));
    if (!workers.stream()
        .allMatch(
            each ->
                each.output().lines().filter(line -> line.contains(" started ")).count()
                    == started)) {
      throw new IOException("Not every query ran on every worker");
    }
    return runs;
  }

  private Map<String, Run> spark(Path tables) throws IOException {
    ShapedNetwork network = testbed.network(SHARES.length + 1);
    return time("spark", new SparkCluster(testbed, network).start(tables), network);
  }

  /**
   * Spark learns nothing of the links as it warms up, so for it they are limited only afterwards.
   */
  private Map<String, Run> time(String engine, Process coordinator, ShapedNetwork network)
      throws IOException {
    BufferedReader in = coordinator.inputReader(StandardCharsets.UTF_8);
    PrintWriter out = new PrintWriter(coordinator.outputWriter(StandardCharsets.UTF_8), true);
    line(in);
    for (int pass = Integer.parseInt(options.get("warm")); pass > 0; pass--) {
      for (String sql : queries.values()) {
        ask(sql, in, out, network);
      }
    }
    limit(network);
    Map<String, Run> runs = new LinkedHashMap<>();
    for (Map.Entry<String, String> query : queries.entrySet()) {
      Run run = ask(query.getValue(), in, out, network);
      runs.put(query.getKey(), run);
      double[] megabytes = Arrays.stream(run.bytes).mapToDouble(bytes -> bytes / 1e6).toArray();
      System.out.printf(
          Locale.ROOT,
          "%-10s %-16s %8.2f %7.2f %7.2f %7.2f %7.2f %12.2f %8.2f%n",
          engine,
          query.getKey(),
          run.seconds,
          megabytes[0],
          megabytes[1],
          megabytes[2],
          megabytes[3],
          megabytes[4],
          run.imbalance());
    }
    return runs;
  }

  private static Run ask(String sql, BufferedReader in, PrintWriter out, ShapedNetwork network)
      throws IOException {
    long[] before = network.receivedBytes();
    out.println(sql);
    String[] head = line(in).split("\t");
    Multiset<String> rows = HashMultiset.create();
    for (int left = Integer.parseInt(head[1]); left > 0; left--) {
      // The engines pad decimals differently.
      rows.add(line(in).replaceAll("\\.0*(?=\\||$)|(\\.\\d*[1-9])0+(?=\\||$)", "$1"));
    }
    long[] bytes = network.receivedBytes();
    Arrays.setAll(bytes, host -> bytes[host] - before[host]);
    return new Run(Long.parseLong(head[0]) / 1e9, bytes, rows);
  }

  private static String line(BufferedReader in) throws IOException {
    String line = in.readLine();
    if (line == null) {
      throw new IOException(
          "The coordinator has ended. Spark's logs are in sql-tests/target/spark.");
    }
    return line;
  }

  private void limit(ShapedNetwork network) {
    for (int host = 0; host <= SHARES.length; host++) {
      network.limit(
          host, Long.parseLong(options.get("rate")) * SHARES[Math.min(host, SHARES.length - 1)]);
    }
  }

  private static void compare(Map<String, Run> ours, Map<String, Run> spark) throws IOException {
    System.out.printf("%n%-16s %14s %14s%n", "Spark over ours", "seconds", "bytes");
    double logSum = 0;
    for (String query : ours.keySet()) {
      Run own = ours.get(query);
      Run theirs = spark.get(query);
      logSum += Math.log(theirs.seconds / own.seconds);
      System.out.printf(
          Locale.ROOT,
          "%-16s %14.1f %14.1f%n",
          query,
          theirs.seconds / own.seconds,
          theirs.moved() / own.moved());
    }
    System.out.printf(
        Locale.ROOT, "%-16s %14.1f%n", "geometric mean", Math.exp(logSum / ours.size()));
    for (String query : ours.keySet()) {
      if (!ours.get(query).rows.equals(spark.get(query).rows)) {
        throw new IOException(
            "%s gave %s, and on Spark %s"
                .formatted(query, ours.get(query).rows, spark.get(query).rows));
      }
    }
  }

  /** A folder of Parquet parts for each table, which is kept for the next run. */
  private Path tables(String scale) throws IOException, SQLException {
    Path kept = ROOT.resolve("sql-tests/target/cluster-tables-" + scale);
    if (Files.exists(kept)) {
      return kept;
    }
    Path draft = Files.createTempDirectory(Files.createDirectories(kept.getParent()), "tables");
    try (Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      Tpch.generate(testbed.folder().resolve("tpch"), Double.parseDouble(scale)).loadInto(duckDb);
      for (String table : List.of("e", "g", "transfers", "accounts")) {
        Sql.execute(
            duckDb, "CREATE TABLE %s AS FROM '%s/data/jobs/%1$s.parquet'".formatted(table, SHARED));
      }
      for (String table : Sql.rows(duckDb, "SHOW TABLES")) {
        long rows = Long.parseLong(Sql.rows(duckDb, "SELECT COUNT(*) FROM " + table).get(0));
        long parts = Math.max(1, Math.min(PARTS, rows / LEAST_PART_ROWS));
        Path folder = Files.createDirectory(draft.resolve(table));
        for (int part = 0; part < parts; part++) {
          Sql.execute(
              duckDb,
              "COPY (FROM %s WHERE rowid >= %d AND rowid < %d) TO '%s/part-%02d.parquet'"
                  .formatted(table, rows * part / parts, rows * (part + 1) / parts, folder, part));
        }
      }
    }
    return Files.move(draft, kept);
  }
}
