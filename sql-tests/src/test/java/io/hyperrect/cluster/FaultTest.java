package io.hyperrect.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hyperrect.engine.runtime.Background;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Kills, freezes, slows, stops and adds worker processes in mid-query. {@code -Dfaults.runs=20} is
 * the long form, and {@code -Dfaults.first} is the first seed.
 */
@Timeout(6000)
class FaultTest {
  private static final int WORKER_COUNT = 3;
  private static final int TIMEOUT_SECONDS = 4;

  /** A new process takes longer to start than these queries run, so that has a test of its own. */
  private static final List<Fault> FAULTS =
      List.of(Fault.KILL, Fault.FREEZE, Fault.SLOW, Fault.STOP);

  @TempDir private static Path folder;
  private static final List<WorkerProcess> WORKERS = new ArrayList<>();
  private static final List<String> ADDRESSES = new ArrayList<>();
  private static FaultCases cases;

  @BeforeAll
  static void start() throws IOException, SQLException {
    Files.createDirectory(folder.resolve("root"));
    Stream.generate(WorkerProcess::freeAddress).limit(WORKER_COUNT).forEach(ADDRESSES::add);
    ADDRESSES.forEach(address -> WORKERS.add(launch(address, 4 >> WORKERS.size())));
    cases = new FaultCases(folder.resolve("root"));
  }

  @AfterAll
  static void stop() throws SQLException {
    WORKERS.forEach(WorkerProcess::close);
    cases.close();
  }

  @Test
  void everyFaultAtARandomMomentLeavesTheAnswerExact() throws SQLException {
    int first = Integer.getInteger("faults.first", 0);
    int runs = Integer.getInteger("faults.runs", FAULTS.size());
    Multiset<Fault> struck = EnumMultiset.create(Fault.class);
    for (int seed = first; seed < first + runs; seed++) {
      FaultCases.Case own = FaultCases.Case.of(seed, WORKER_COUNT, FAULTS);
      struck.add(own.fault(), run(own) ? 1 : 0);
    }
    System.out.printf(
        "Of %d faults on worker processes %d struck: %s%n", runs, struck.size(), struck);
    assertThat(struck).isNotEmpty();
  }

  @Test
  void aWorkerThatJoinsInMidQueryTakesPartAndHandsOverWhenItIsStopped() throws SQLException {
    // Each step is a stage, and the steps come only as they are read.
    String sql =
        "WITH RECURSIVE r(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r JOIN (SELECT DISTINCT w FROM e) v ON w = n % 100) SELECT n FROM r";
    try (Connection connection =
            Fixtures.connect(
                cases.table(),
                "joins=always;"
                    + WorkerProcess.PATIENT
                    + ";cluster="
                    + WorkerProcess.addresses(WORKERS));
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      AtomicInteger next = new AtomicInteger();
      BooleanSupplier step =
          () ->
              Futures.getUnchecked(
                  Futures.submit(
                      () -> rows.next() && rows.getInt(1) == next.getAndIncrement(),
                      Runnable::run));
      assertThat(step.getAsBoolean() && step.getAsBoolean()).isTrue();
      try (WorkerProcess added = launch(WorkerProcess.freeAddress(), 8)) {
        added.address();
        stepUntil(
            step,
            () ->
                added.output().contains(" started on 4 workers") && added.info().usedMemory() > 0);
        CompletableFuture<?> stopped = Background.run(added::stop);
        stepUntil(step, stopped::isDone);
        assertThat(step.getAsBoolean()).isTrue();
        assertThat(Fixtures.warnings(statement))
            .contains(
                "Worker " + added.address() + " was stopped, and handed its part over to others");
      }
    }
  }

  private static void stepUntil(BooleanSupplier step, BooleanSupplier condition) {
    Fixtures.await(
        "the new worker has come or gone",
        Duration.ofMinutes(1),
        () -> {
          assertThat(step.getAsBoolean()).as("the next row is right").isTrue();
          return condition.getAsBoolean();
        });
  }

  @Test
  @EnabledIfSystemProperty(
      named = "faults.runs",
      matches = ".+",
      disabledReason = "only in the long form")
  void aWorkerThatTheOthersHaveDroppedJoinsThemAgain() {
    BooleanSupplier whole =
        () -> WORKERS.stream().allMatch(each -> each.info().members().size() == WORKER_COUNT);
    Fixtures.await("the cluster is whole", Duration.ofMinutes(2), whole);
    WORKERS.get(1).freeze();
    try {
      Fixtures.await(
          "the worker is dropped",
          Duration.ofMinutes(2),
          () -> WORKERS.get(0).info().members().size() < WORKER_COUNT);
    } finally {
      WORKERS.get(1).thaw();
    }
    Fixtures.await(
        "the worker is back",
        Duration.ofMinutes(2),
        () -> WORKERS.get(0).info().members().size() == WORKER_COUNT);
    Fixtures.await("the cluster is whole again", Duration.ofMinutes(2), whole);
  }

  /**
   * Says whether the fault struck. The victim is frozen at the moment, which holds the query there
   * for as long as the fault takes to arrange.
   */
  private static boolean run(FaultCases.Case own) throws SQLException {
    WorkerProcess victim = WORKERS.get(own.victim());
    // A dead worker must be noticed by its closed connection, and a frozen one by the time-out.
    int timeout = own.fault() == Fault.FREEZE ? TIMEOUT_SECONDS : 600;
    try (Connection connection =
        Fixtures.connect(
            cases.table(),
            "joins=always;cluster-timeout=%d;cluster=%s"
                .formatted(timeout, WorkerProcess.addresses(WORKERS)))) {
      cases.check(own, connection);
      long start = System.nanoTime();
      cases.check(own, connection);
      Duration delay = Duration.ofNanos((long) (own.moment() * (System.nanoTime() - start) / 2));
      Fixtures.awaitIdle(WORKERS);
      Future<List<String>> query =
          Futures.submit(() -> cases.check(own, connection), Background.THREADS);
      while (!query.isDone() && victim.info().sessions() == 0) {
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1));
      }
      Uninterruptibles.sleepUninterruptibly(delay);
      victim.freeze();
      return strike(own, victim, query);
    } finally {
      Fixtures.awaitIdle(WORKERS);
    }
  }

  private static boolean strike(
      FaultCases.Case own, WorkerProcess victim, Future<List<String>> query) {
    switch (own.fault()) {
      case KILL -> victim.close();
      case FREEZE -> Fixtures.await("the others do its work", Duration.ofMinutes(5), query::isDone);
      case SLOW -> {
        while (!query.isDone()) {
          Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(900));
          victim.thaw();
          Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
          victim.freeze();
        }
      }
      case STOP -> {
        CompletableFuture<?> stopped = Background.run(victim::stop);
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(50));
        victim.thaw();
        stopped.join();
      }
      case ADD -> throw new IllegalArgumentException(own.toString());
    }
    try {
      return !Futures.getUnchecked(query).isEmpty();
    } finally {
      if (own.fault() == Fault.KILL || own.fault() == Fault.STOP) {
        WORKERS.set(own.victim(), launch(ADDRESSES.get(own.victim()), 4 >> own.victim()));
      } else {
        victim.thaw();
      }
    }
  }

  private static WorkerProcess launch(String address, int weight) {
    return new WorkerProcess(
        WorkerProcess.small(folder),
        address,
        List.of(
            "--weight", Integer.toString(weight),
            "--join", String.join(",", ADDRESSES),
            "--data-root", folder.resolve("root").toString()));
  }
}
