package io.hyperrect.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Many threads on one connection leave no thread or memory behind. The property {@code
 * hyperrect.leak.queries} sets the number of queries.
 */
class LeakTest {
  private static final int THREADS = 16;
  private static final int QUERIES = Integer.getInteger("hyperrect.leak.queries", 320);

  /** Holding on to one join's rows, 40 KB or more, for each query would pass this. */
  private static final long TOLERATED_BYTES = 6 << 20;

  private static final String PAIRS = " FROM numbers a JOIN numbers b ON a.n = b.n";

  @Test
  @Timeout(900)
  void mixedQueriesWithATenthCancelledLeaveNothingBehind(@TempDir Path folder) throws Exception {
    Sql.writeNumbers(folder);
    try (Connection connection = Sql.connect("joins=always;machines=3,2,1;data=" + folder)) {
      // The first round loads the file and the classes, and fills Calcite's bounded caches.
      runAll(connection, 2 * THREADS);
      Sql.await(() -> threads().stream().noneMatch(each -> each.getName().startsWith("hyperrect")));
      Set<Thread> threadsBefore = threads();
      long bytesBefore = liveBytes();

      runAll(connection, QUERIES);

      Sql.await(() -> threadsBefore.containsAll(threads()));
      long grown = liveBytes() - bytesBefore;
      if (System.getProperty("hyperrect.leak.queries") != null) {
        System.out.printf("%d queries: the heap grew by %d KB%n", QUERIES, grown / 1024);
      }
      assertThat(grown).isLessThan(TOLERATED_BYTES);
    }
  }

  private static void runAll(Connection connection, int count) throws Exception {
    List<FutureTask<Integer>> clients = new ArrayList<>();
    for (int thread = 0; thread < THREADS; thread++) {
      int first = thread;
      FutureTask<Integer> client =
          new FutureTask<>(
              () -> {
                for (int number = first; number < count; number += THREADS) {
                  try (Statement statement = connection.createStatement()) {
                    run(statement, number);
                  }
                }
                return first;
              });
      clients.add(client);
      new Thread(client).start();
    }
    for (FutureTask<Integer> client : clients) {
      client.get();
    }
  }

  private static void run(Statement statement, int number) throws Exception {
    Connection connection = statement.getConnection();
    Random random = new Random(number * 7919L);
    int n = 1 + random.nextInt(9_000);
    switch (number % 10) {
      case 0 -> cancel(statement, random.nextInt(300));
      case 1, 2 ->
          assertThat(Sql.rows(connection, "SELECT SUM(a.n)" + PAIRS + " WHERE b.n <= " + n))
              .containsExactly(String.valueOf(n * (n + 1L) / 2));
      case 3, 4 ->
          assertThat(Sql.rows(connection, "SELECT b.n" + PAIRS + " WHERE a.n > " + n))
              .hasSize(10_000 - n);
      case 5 ->
          assertThat(
                  Sql.rows(
                      connection, "SELECT MOD(a.n, 2), COUNT(*)" + PAIRS + " GROUP BY MOD(a.n, 2)"))
              .containsExactlyInAnyOrder("0|5000", "1|5000");
      case 6 -> {
        ResultSet abandoned = statement.executeQuery("SELECT * FROM numbers a, numbers b");
        assertThat(abandoned.next()).isTrue();
      }
      case 7 ->
          assertThat(Sql.failure(connection, "SELECT 1 / (a.n - " + n + ")" + PAIRS).getSQLState())
              .isEqualTo("22012");
      case 8 -> {
        statement.setQueryTimeout(600);
        assertThat(
                Sql.rows(statement.executeQuery("SELECT a.n" + PAIRS + " ORDER BY 1 DESC LIMIT 2")))
            .containsExactly("10000", "9999");
      }
      default ->
          assertThat(Sql.rows(connection, "EXPLAIN ANALYZE SELECT COUNT(*)" + PAIRS)).hasSize(3);
    }
  }

  /** Cancels an endless query wherever it is after the delay, be that planning or running. */
  private static void cancel(Statement statement, int delayMillis) throws Exception {
    FutureTask<List<String>> query =
        new FutureTask<>(() -> Sql.rows(statement.executeQuery(Sql.ENDLESS)));
    new Thread(query).start();
    Thread.sleep(delayMillis);
    while (!query.isDone()) {
      statement.cancel();
      Thread.sleep(10);
    }
    assertThatThrownBy(query::get)
        .cause()
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("57014"));
  }

  private static Set<Thread> threads() {
    return Thread.getAllStackTraces().keySet();
  }

  private static long liveBytes() throws InterruptedException {
    for (int i = 0; i < 3; i++) {
      System.gc();
      Thread.sleep(50);
    }
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }
}
