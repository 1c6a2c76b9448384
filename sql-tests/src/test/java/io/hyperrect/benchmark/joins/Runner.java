package io.hyperrect.benchmark.joins;

import com.google.common.base.Throwables;
import io.hyperrect.jdbc.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToDoubleFunction;

/**
 * Runs one engine on some cases, in a process of its own, and prints a {@link Measurement} for
 * each. A query that passes the time limit is cancelled. Where stock Calcite ignores that, the
 * process ends.
 */
public final class Runner {
  private static final int MIN_RUNS = 3;
  private static final int EARLY_RUNS = 6;
  private static final int CANCEL_MILLIS = 3000;
  private static final int SLOW_MILLIS = 2000;

  private final Contestant engine;
  private final long limitMillis;
  private final long budgetNanos;
  private final ExecutorService background = Executors.newSingleThreadExecutor();

  private volatile Statement running;

  private Runner(Contestant engine, long limitMillis, long budgetMillis) {
    this.engine = engine;
    this.limitMillis = limitMillis;
    this.budgetNanos = budgetMillis * 1_000_000;
  }

  /**
   * Takes the engine, the data's folder, the time limit, the time to spend, and the cases' names.
   */
  public static void main(String[] arguments) {
    Runner runner =
        new Runner(
            Contestant.valueOf(arguments[0]),
            Long.parseLong(arguments[2]),
            Long.parseLong(arguments[3]));
    List<String> names = List.of(arguments).subList(4, arguments.length);
    try {
      runner.run(
          Path.of(arguments[1]),
          Case.all().stream().filter(each -> names.contains(each.name())).toList());
    } catch (TimeoutException e) {
      System.out.println(new Measurement(runner.limitMillis, 0, -1, null).line());
    } catch (Exception e) {
      System.err.println(runner.engine.label() + " failed: " + Throwables.getRootCause(e));
      System.out.println(new Measurement(Double.NaN, 0, -1, null).line());
    }
    Runtime.getRuntime().halt(0);
  }

  private void run(Path work, List<Case> cases) throws Exception {
    for (int i = 0; i < cases.size(); ) {
      String data = cases.get(i).data();
      try (Connection connection = engine.open(work.resolve(data))) {
        for (; i < cases.size() && cases.get(i).data().equals(data); i++) {
          if (engine != Contestant.CALCITE && engine != Contestant.DUCKDB) {
            Sql.rows(connection, "DESCRIBE " + cases.get(i).sql()); // Reads the files.
          }
          System.out.println(measure(connection, cases.get(i)).line());
        }
      }
    }
  }

  /**
   * Warms up for the budget and measures for as long again, or in a new JVM takes runs 7 to 12. A
   * peer's slow query runs only once.
   */
  private Measurement measure(Connection connection, Case each) throws Exception {
    String sql = each.sql();
    Callable<Measurement> query = () -> once(connection, sql);
    if (engine == Contestant.PREPARED) {
      PreparedStatement statement = connection.prepareStatement(sql);
      query = () -> execute(statement, System.nanoTime());
    }
    Measurement first;
    try {
      first = background.submit(query).get(limitMillis, TimeUnit.MILLISECONDS);
    } catch (TimeoutException e) {
      if (running != null && !running.isClosed()) {
        ForkJoinPool.commonPool().submit(this::cancel);
      }
      background.submit(() -> {}).get(CANCEL_MILLIS, TimeUnit.MILLISECONDS);
      return new Measurement(limitMillis, 0, -1, null);
    }
    if (first.millis() - first.planningMillis() > SLOW_MILLIS
        && engine != Contestant.HYPERRECT
        && engine != Contestant.ONE_THREAD) {
      return first;
    }
    List<Measurement> runs;
    if (each.needsNewJvm() && engine != Contestant.DUCKDB) {
      repeat(query, EARLY_RUNS - 1, 0);
      runs = repeat(query, EARLY_RUNS, 0);
    } else {
      repeat(query, 0, budgetNanos);
      runs = repeat(query, MIN_RUNS, budgetNanos);
    }
    if (!runs.stream().allMatch(run -> run.answer().equals(first.answer()))) {
      throw new IllegalStateException("The answer changed from run to run");
    }
    double millis = median(runs, Measurement::millis);
    return new Measurement(
        millis,
        median(runs, Measurement::planningMillis),
        peakBytes(connection, query, millis),
        first.answer());
  }

  private static List<Measurement> repeat(Callable<Measurement> query, int least, long nanos)
      throws Exception {
    List<Measurement> runs = new ArrayList<>();
    for (long end = System.nanoTime() + nanos; runs.size() < least || System.nanoTime() < end; ) {
      runs.add(query.call());
    }
    return runs;
  }

  private Void cancel() throws SQLException {
    running.cancel();
    return null;
  }

  /** Samples one more run about ten times, so it can miss a short peak. */
  private long peakBytes(Connection connection, Callable<Measurement> query, double millis)
      throws Exception {
    if (!Boolean.getBoolean("benchmark.memory")) {
      return -1;
    }
    Callable<Long> probe = engine.memoryProbe(connection);
    long idle = probe.call();
    long peak = idle;
    for (Future<?> run = background.submit(query);
        !run.isDone();
        peak = Math.max(peak, probe.call())) {
      LockSupport.parkNanos((long) (millis * 1e5));
    }
    return peak - idle;
  }

  private static double median(List<Measurement> runs, ToDoubleFunction<Measurement> part) {
    return runs.stream().mapToDouble(part).sorted().toArray()[runs.size() / 2];
  }

  private Measurement once(Connection connection, String sql) throws SQLException {
    long start = System.nanoTime();
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      return execute(statement, start);
    }
  }

  private Measurement execute(PreparedStatement statement, long start) throws SQLException {
    running = statement;
    long planned = System.nanoTime();
    String answer = digest(statement.executeQuery());
    return new Measurement((System.nanoTime() - start) / 1e6, (planned - start) / 1e6, -1, answer);
  }

  /** The number of rows and the sum of their hashes. Fractions count to a float's digits. */
  private static String digest(ResultSet rows) throws SQLException {
    int[] types = new int[rows.getMetaData().getColumnCount()];
    for (int column = 0; column < types.length; column++) {
      types[column] = rows.getMetaData().getColumnType(column + 1);
    }
    long count = 0;
    long sum = 0;
    for (; rows.next(); count++) {
      long hash = 0;
      for (int column = 0; column < types.length; column++) {
        hash =
            (Long.rotateLeft(hash, 29) + cell(rows, column + 1, types[column]))
                * 0x9E3779B97F4A7C15L;
      }
      sum += hash ^ (hash >>> 31);
    }
    return count + ":" + Long.toHexString(sum);
  }

  private static long cell(ResultSet row, int column, int type) throws SQLException {
    if (type == Types.INTEGER || type == Types.BIGINT) {
      return row.getLong(column);
    } else if (row.getObject(column) instanceof Number number) {
      double value = number.doubleValue();
      return value == Math.rint(value) ? (long) value : Float.floatToIntBits((float) value);
    }
    return Objects.hashCode(row.getString(column));
  }
}
