package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Ascii;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Compares hyperrect with DuckDB, or with PostgreSQL where DuckDB is at fault, on seeded random
 * queries, data and settings. A query's number decides all three, so one number repeats a failure.
 */
public final class Differential {
  private static final int QUERIES_PER_DATABASE = 25;
  private static final int QUERIES_PER_SKIP = 100;
  private static final int MAX_FAILURES = Integer.getInteger("differential.failures", 20);
  private static final int MAX_SHRINKING_TRIES = Integer.getInteger("differential.shrinking", 40);

  private final Path folder;
  private final String url;
  private final UnaryOperator<Map<String, String>> adjust;
  private final Map<Engines.Verdict, Integer> verdicts = new EnumMap<>(Engines.Verdict.class);
  private final List<String> failures = new ArrayList<>();
  private final Arbiter arbiter = new Arbiter();
  private List<QueryKind> kinds = List.of(QueryKind.JOINS);

  /**
   * A comparison that has run no query yet.
   *
   * @param folder where the tables' files go
   * @param url settings for each connection, as in a JDBC URL
   * @param adjust changes the random settings that are {@code SET} before each query
   */
  public Differential(Path folder, String url, UnaryOperator<Map<String, String>> adjust) {
    this.folder = folder;
    this.url = url;
    this.adjust = adjust;
  }

  /** Draws these kinds of query in turn, or those that {@code differential.kinds} lists. */
  public Differential drawing(Set<QueryKind> defaults) {
    String names = System.getProperty("differential.kinds");
    kinds =
        names == null
            ? defaults.stream().sorted().toList()
            : Stream.of(names.split(",")).map(QueryKind::valueOf).toList();
    return this;
  }

  /** The same settings, with every atom, group and sort spilled and every box cut. */
  public static Map<String, String> spillingForced(Map<String, String> settings) {
    Map<String, String> forced = new LinkedHashMap<>(settings);
    forced.merge("disable", "in-memory", (others, own) -> others + "," + own);
    return forced;
  }

  /**
   * Runs some queries, and fails on a wrong answer, on an error, or if too few had rows to compare.
   * The system properties {@code differential.first} and {@code differential.queries} choose other
   * ones.
   */
  public void check(int defaultFirst, int defaultCount) throws IOException, SQLException {
    int first = Integer.getInteger("differential.first", defaultFirst);
    int count = Integer.getInteger("differential.queries", defaultCount);
    try (arbiter;
        Connection duckDb = DriverManager.getConnection("jdbc:duckdb:")) {
      Sql.execute(duckDb, "SET threads = 1; SET memory_limit = '1GB'; SET temp_directory = ''");
      for (int number = first; number < first + count && failures.size() < MAX_FAILURES; ) {
        int end =
            Math.min(first + count, (number / QUERIES_PER_DATABASE + 1) * QUERIES_PER_DATABASE);
        run(duckDb, number, end);
        number = end;
        if (number % 1000 == 0) {
          System.out.println("Before query " + number + ": " + verdicts);
        }
      }
    }
    System.out.println("Differential test, " + count + " queries from " + first + ": " + verdicts);
    assertThat(failures).withFailMessage(() -> String.join("\n\n", failures)).isEmpty();
    assertThat(verdicts.getOrDefault(Engines.Verdict.AGREE_ON_ROWS, 0))
        .isGreaterThanOrEqualTo(count / 2);
    assertThat(verdicts.getOrDefault(Engines.Verdict.SKIPPED, 0))
        .as("queries that the reference refuses")
        .isLessThanOrEqualTo(count / QUERIES_PER_SKIP);
  }

  private void run(Connection duckDb, int from, int to) throws IOException, SQLException {
    RandomDatabase database =
        RandomDatabase.generate(
            random(~(from / QUERIES_PER_DATABASE)),
            kinds.contains(QueryKind.SPECIAL_DOUBLES) && from / QUERIES_PER_DATABASE % 2 == 1);
    Map<Integer, QueryText> failed = new TreeMap<>();
    try (Engines engines = new Engines(database, duckDb, arbiter, folder, url)) {
      for (int number = from; number < to; number++) {
        QueryText query =
            kind(number) == QueryKind.JOINS
                ? RandomQuery.generate(random(2L * number), database, engines::count)
                : new RandomOperators(random(2L * number), database, kinds, engines::count)
                    .query(kind(number));
        Engines.Outcome outcome = engines.compare(query, settings(number));
        Engines.Verdict verdict = outcome.verdict();
        verdicts.merge(verdict, 1, Integer::sum);
        if (verdict == Engines.Verdict.SKIPPED) {
          String error = outcome.reason().lines().findFirst().orElseThrow();
          System.out.println("Query " + number + " is refused by DuckDB: " + error);
        } else if (verdict == Engines.Verdict.DIFFER) {
          failed.put(number, query);
        }
      }
    }
    for (Map.Entry<Integer, QueryText> each : failed.entrySet()) {
      failures.add(describe(duckDb, database, each.getValue(), each.getKey()));
      // A long run shows its failures as it meets them.
      System.out.println(Ascii.truncate(failures.get(failures.size() - 1), 12_000, "..."));
    }
  }

  /** The failure on the fewest rows that still show it. */
  private String describe(Connection duckDb, RandomDatabase whole, QueryText query, int number)
      throws IOException, SQLException {

    RandomDatabase smallest = whole;
    int tries = 0;
    for (int length = whole.large() ? 2048 : 16; length > 0 && tries < MAX_SHRINKING_TRIES; ) {
      RandomDatabase before = smallest;
      for (RandomDatabase smaller : smallest.withoutRuns(length)) {
        if (tries++ < MAX_SHRINKING_TRIES
            && compare(duckDb, smaller, query, number).verdict() == Engines.Verdict.DIFFER) {
          smallest = smaller;
          break;
        }
      }
      length /= smallest == before ? 2 : 1;
    }
    return "Query %d, of %s (-Ddifferential.first=%1$d -Ddifferential.queries=1) with %s on %s%n%s%n%s%n%s"
        .formatted(
            number,
            kind(number),
            settings(number),
            whole.tables().stream().map(RandomTable::form).toList(),
            query.sql(),
            Ascii.truncate(smallest.script(), 3000, "..."),
            Ascii.truncate(compare(duckDb, smallest, query, number).reason(), 12_000, "..."));
  }

  private Engines.Outcome compare(
      Connection duckDb, RandomDatabase database, QueryText query, int number)
      throws IOException, SQLException {
    try (Engines engines = new Engines(database, duckDb, arbiter, folder, url)) {
      return engines.compare(query, settings(number));
    }
  }

  private Map<String, String> settings(int number) {
    return adjust.apply(RandomSettings.generate(random(2L * number + 1), kind(number)));
  }

  private QueryKind kind(int number) {
    return kinds.get(number % kinds.size());
  }

  /** Neighbouring seeds would give {@link Random} nearly the same first numbers. */
  private static Random random(long seed) {
    return new Random(new SplittableRandom(seed).nextLong());
  }
}
