package io.hyperrect.benchmark;

import com.sun.management.OperatingSystemMXBean;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.format.FileData;
import io.hyperrect.engine.format.FileSource;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.io.Writer;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Generates a CSV file of orders and loads it into memory, with its layout and types detected, in
 * hyperrect and in DuckDB by turns. Both use every core, and must find the same values.
 *
 * <p>The arguments are the file's size in megabytes, 1000 by default, and the number of rounds.
 */
public final class LoadBenchmark {
  private static final List<String> CITIES =
      List.of("Lisbon", "São Paulo", "Kraków", "Osaka", "\"Washington, D.C.\"", "Nairobi", "");
  private static final List<String> WORDS =
      List.of("leave", "at", "the", "back", "door", "ring", "twice", "fragile", "gift", "urgent");

  /** For each column, what DuckDB adds up to match {@link #checksum}. */
  private static final List<String> SUMS =
      List.of(
          "id",
          "customer",
          "quantity",
          "round(price * 100)::BIGINT",
          "floor(weight * 1024)::BIGINT",
          "ordered - DATE '1970-01-01'",
          "epoch_ms(shipped)",
          "paid::INTEGER",
          "length(city)",
          "length(note)");

  private record Load(double seconds, double cpuSeconds, List<Long> checksums) {}

  /** Elapsed time, and the time of all the process's threads. */
  private record Clock(long nanos, long cpuNanos) {
    static Clock now() {
      OperatingSystemMXBean system =
          ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
      return new Clock(System.nanoTime(), system.getProcessCpuTime());
    }

    Load until(Clock end, List<Long> checksums) {
      return new Load((end.nanos - nanos) / 1e9, (end.cpuNanos - cpuNanos) / 1e9, checksums);
    }
  }

  private LoadBenchmark() {}

  public static void main(String[] arguments) throws IOException, SQLException {
    long bytes = 1_000_000 * (arguments.length > 0 ? Long.parseLong(arguments[0]) : 1000);
    int rounds = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 3;
    Path file = Files.createTempFile("orders", ".csv");
    file.toFile().deleteOnExit();
    long rows = generate(file, bytes);
    int cores = Runtime.getRuntime().availableProcessors();
    print("%,d bytes, %,d rows, %d cores", Files.size(file), rows, cores);
    print(
        "%5s %12s %9s %6s %16s %13s %6s",
        "round", "hyperrect s", "DuckDB s", "ratio", "hyperrect CPU s", "DuckDB CPU s", "ratio");
    double[] ratios = new double[rounds];
    for (int round = 0; round < rounds; round++) {
      System.gc();
      Load ours = hyperrect(file);
      Load theirs = duckDb(file);
      if (!ours.checksums.equals(theirs.checksums)) {
        throw new AssertionError("The tables differ: " + ours + " and " + theirs);
      }
      ratios[round] = ours.seconds / theirs.seconds;
      print(
          "%5d %12.2f %9.2f %6.2f %16.2f %13.2f %6.2f",
          round + 1,
          ours.seconds,
          theirs.seconds,
          ratios[round],
          ours.cpuSeconds,
          theirs.cpuSeconds,
          ours.cpuSeconds / theirs.cpuSeconds);
    }
    double cold = ratios[0];
    Arrays.sort(ratios);
    print("times DuckDB's time: %.2f in the cold JVM, median %.2f", cold, ratios[rounds / 2]);
  }

  private static long generate(Path file, long bytes) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    long rows = 0;
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("id,customer,quantity,price,weight,ordered,shipped,paid,city,note\n");
      for (long written = 0; written < bytes; rows++) {
        String line = row(rows, random);
        out.write(line);
        written += line.length();
      }
    }
    return rows;
  }

  private static String row(long number, SplittableRandom random) {
    LocalDate day = LocalDate.ofEpochDay(random.nextInt(18_000, 20_000));
    LocalDateTime shipped = day.atStartOfDay().plusSeconds(random.nextInt(500_000));
    StringBuilder note = new StringBuilder("ref " + Integer.toHexString(random.nextInt()));
    for (int words = random.nextInt(4); words > 0; words--) {
      note.append(' ').append(WORDS.get(random.nextInt(WORDS.size())));
    }
    return String.join(
            ",",
            String.valueOf(5_000_000_000L + number),
            String.valueOf(random.nextInt(1_000_000)),
            random.nextInt(50) == 0 ? "" : String.valueOf(random.nextInt(1, 100)),
            BigDecimal.valueOf(random.nextInt(1_000_000), 2).toString(),
            String.valueOf(random.nextDouble(1, 100)),
            day.toString(),
            DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(shipped).replace('T', ' '),
            String.valueOf(random.nextBoolean()),
            CITIES.get(random.nextInt(CITIES.size())),
            random.nextInt(10) == 0 ? "\"" + note + ", \"\"thanks\"\"\"" : note)
        + "\n";
  }

  private static Load hyperrect(Path file) {
    Clock start = Clock.now();
    FileData data =
        FileSource.discover(file.toString())
            .get(0)
            .open(Threads.perCore(), Cancellation.NEVER, Long.MAX_VALUE);
    Batch table = data.read(IntStream.range(0, SUMS.size()).boxed().toList());
    return start.until(Clock.now(), table.columns().stream().map(LoadBenchmark::checksum).toList());
  }

  private static long checksum(Column column) {
    long sum = 0;
    for (int row = 0; row < column.size(); row++) {
      if (column.isNull(row)) {
        continue;
      } else if (column instanceof IntColumn ints) {
        sum += ints.values()[row];
      } else if (column instanceof LongColumn longs) {
        sum += longs.values()[row];
      } else if (column instanceof DoubleColumn doubles) {
        sum += (long) (doubles.values()[row] * 1024);
      } else {
        sum += ((String) column.get(row)).length();
      }
    }
    return sum;
  }

  private static Load duckDb(Path file) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = connection.createStatement()) {
      Clock start = Clock.now();
      statement.execute("CREATE TABLE t AS FROM '" + file.toString().replace("'", "''") + "'");
      Clock end = Clock.now();
      List<Long> sums = new ArrayList<>();
      for (String value : SUMS) {
        try (ResultSet sum = statement.executeQuery("SELECT sum(" + value + ") FROM t")) {
          sum.next();
          sums.add(new BigInteger(sum.getString(1)).longValue());
        }
      }
      return start.until(end, sums);
    }
  }

  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}
