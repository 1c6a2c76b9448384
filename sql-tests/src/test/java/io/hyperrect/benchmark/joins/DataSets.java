package io.hyperrect.benchmark.joins;

import com.google.common.primitives.Longs;
import io.hyperrect.support.Tpch;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/**
 * Writes each data set as a folder of CSV files with headers, which all engines load.
 *
 * @param shared the folder that holds {@code graphs} and {@code lsqb}
 * @param work where the folders go, and stay for the next run
 */
record DataSets(Path shared, Path work) {
  private static final Map<String, String> GRAPH_FILES =
      Map.of(
          "wiki-Vote", "wiki-Vote.txt",
          "facebook", "facebook_combined.txt.gz",
          "Enron", "email-Enron.txt.gz",
          "Slashdot", "soc-Slashdot0902.txt.gz");
  private static final Map<String, String> LSQB_FILES =
      Map.of(
          "k", "Person_knows_Person",
          "person", "Person_isLocatedIn_City",
          "city", "City_isPartOf_Country",
          "interest", "Person_hasInterest_Tag");

  private static final int LARGE_EDGES = 10_000_000;
  private static final int LARGE_VERTICES = 1_000_000;
  private static final int TRANSFERS = 500_000;
  private static final int ACCOUNTS = 50_000;
  private static final int SECONDS_A_YEAR = 365 * 86_400;

  /** The data set's folder, which is made if it is not there. */
  Path folder(String name) throws IOException {
    Path folder = work.resolve(name);
    if (!Files.exists(folder)) {
      Path partial = Files.createDirectories(work.resolve(name + ".partial"));
      write(name, partial, new Random(1));
      Files.move(partial, folder);
    }
    return folder;
  }

  private void write(String name, Path folder, Random random) throws IOException {
    switch (name) {
      case "tpch" -> Tpch.generate(folder, 1);
      case "large" -> {
        LongStream edges =
            LongStream.generate(
                () -> edge(skewed(random, LARGE_VERTICES), skewed(random, LARGE_VERTICES)));
        writeEdges(folder, edges.limit(LARGE_EDGES), random);
      }
      case "transfers" ->
          write(
              folder,
              "transfers",
              "sender,receiver,at_second,amount",
              Stream.generate(() -> transfer(random)).limit(TRANSFERS));
      case "tiny" -> {
        for (String table : List.of("r", "s", "t")) {
          write(
              folder,
              table,
              "a,b",
              IntStream.range(0, 10).mapToObj(i -> i + "," + random.nextInt(10)));
        }
      }
      case "lsqb" -> {
        for (Map.Entry<String, String> table : LSQB_FILES.entrySet()) {
          List<String> lines =
              Files.readAllLines(shared.resolve("lsqb/sf0.1-partial/" + table.getValue() + ".csv"));
          write(
              folder,
              table.getKey(),
              "a,b",
              lines.stream().skip(1).map(line -> line.replace('|', ',')));
        }
      }
      default ->
          writeEdges(
              folder, readEdges(shared.resolve("graphs").resolve(GRAPH_FILES.get(name))), random);
    }
  }

  /** A number below the bound, whose frequency falls as a power of its rank: a few are hubs. */
  private static int skewed(Random random, int bound) {
    long rank = (long) (bound * Math.pow(random.nextDouble(), 2));
    // A prime multiplier scatters the hubs over the range.
    return (int) (rank * 7919 % bound);
  }

  private static String transfer(Random random) {
    return "%d,%d,%d,%s"
        .formatted(
            skewed(random, ACCOUNTS),
            skewed(random, ACCOUNTS),
            random.nextInt(SECONDS_A_YEAR),
            BigDecimal.valueOf((long) Math.exp(10 + random.nextGaussian()), 2));
  }

  private static LongStream readEdges(Path file) throws IOException {
    try (InputStream raw = Files.newInputStream(file)) {
      InputStream text = file.toString().endsWith(".gz") ? new GZIPInputStream(raw) : raw;
      return new String(text.readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("#"))
          .map(line -> line.strip().split("\\s+"))
          .mapToLong(ends -> edge(Integer.parseInt(ends[0]), Integer.parseInt(ends[1])));
    }
  }

  private static long edge(int a, int b) {
    return (long) Math.min(a, b) << Integer.SIZE | Math.max(a, b);
  }

  /** The table e(s, d): each undirected edge once, with s less than d, shuffled. */
  private static void writeEdges(Path folder, LongStream all, Random random) throws IOException {
    long[] edges =
        all.filter(edge -> (int) (edge >>> Integer.SIZE) != (int) edge)
            .sorted()
            .distinct()
            .toArray();
    Collections.shuffle(Longs.asList(edges), random);
    write(
        folder,
        "e",
        "s,d",
        Arrays.stream(edges).mapToObj(edge -> (edge >>> Integer.SIZE) + "," + (int) edge));
  }

  private static void write(Path folder, String table, String header, Stream<String> rows)
      throws IOException {
    try (PrintWriter out =
        new PrintWriter(Files.newBufferedWriter(folder.resolve(table + ".csv")))) {
      out.println(header);
      rows.forEach(out::println);
    }
  }
}
