package io.hyperrect.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Faults;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.jdbc.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Fails the nth reservation or write of a query, for each n until the query no longer gets there.
 */
class FaultsTest {
  private static final List<String> QUERIES =
      List.of(
          Graph.TRIANGLES,
          "SELECT r.heavy, count(*) FROM r JOIN s ON r.name = s.name GROUP BY 1",
          "SELECT r.n, s.n FROM r LEFT JOIN s ON r.maybe = s.maybe WHERE r.n < 500"
              + " ORDER BY 1, 2 NULLS LAST");

  private enum Fault {
    REFUSED_RESERVATION,
    ALL_LATER_RESERVATIONS_REFUSED,
    EXHAUSTED_HEAP,
    FULL_DISK
  }

  @ParameterizedTest
  @EnumSource
  void theNthFaultGivesAnErrorOrTheAnswerAndLeaksNothing(Fault fault, @TempDir Path folder)
      throws IOException, SQLException {
    boolean disk = fault == Fault.FULL_DISK;
    try (Workloads tables = new Workloads(folder, disk ? 30 : 400)) {
      for (String machines : List.of("1", "2,1")) {
        Budget budget =
            Workloads.budget(fault == Fault.ALL_LATER_RESERVATIONS_REFUSED ? 512 << 10 : 64 << 10);
        String settings = "machines=" + machines + (disk ? ";disable=in-memory" : "");
        try (Connection connection = tables.connect(budget, settings)) {
          for (String sql : QUERIES) {
            failEach(fault, connection, budget, sql, tables.expected(sql));
          }
        }
      }
    }
  }

  private static void failEach(
      Fault fault, Connection connection, Budget budget, String sql, List<String> expected)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      int struck = 0;
      int errors = 0;
      for (int n = 1; struck == n - 1; n++) {
        Nth faults = new Nth(fault, n);
        budget.inject(faults);
        try {
          assertThat(Workloads.comparable(sql, Sql.rows(statement.executeQuery())))
              .as("%s with fault %d", sql, n)
              .isEqualTo(expected);
        } catch (SQLException error) {
          errors++;
          assertExplains(fault, error);
        }
        struck += faults.count.get() >= n ? 1 : 0;
        Workloads.assertNothingLeaked(budget);
      }
      assertThat(struck).as("faults in %s", sql).isPositive();
      if (fault == Fault.FULL_DISK || fault == Fault.EXHAUSTED_HEAP) {
        assertThat(errors).isPositive();
      }
    } finally {
      budget.inject(Faults.NONE);
    }
  }

  private static void assertExplains(Fault fault, SQLException error) throws SQLException {
    if (fault == Fault.FULL_DISK && error.getErrorCode() == ErrorCode.SPILL_FAILED.number()) {
      assertThat(error.getMessage()).contains("No space left on device", "'spill'", "'memory'");
    } else if (fault == Fault.EXHAUSTED_HEAP
        && error.getErrorCode() == ErrorCode.OUT_OF_MEMORY.number()) {
      assertThat(error.getMessage()).contains("-Xmx");
    } else {
      throw error;
    }
  }

  /** Strikes at the nth occasion. */
  private record Nth(Fault fault, int n, AtomicInteger count) implements Faults {
    Nth(Fault fault, int n) {
      this(fault, n, new AtomicInteger());
    }

    @Override
    public boolean refusesReservation() {
      int number = fault == Fault.FULL_DISK ? 0 : count.incrementAndGet();
      if (number == n && fault == Fault.EXHAUSTED_HEAP) {
        throw new OutOfMemoryError("Java heap space");
      }
      return number == n || (number > n && fault == Fault.ALL_LATER_RESERVATIONS_REFUSED);
    }

    @Override
    public void beforeWrite() throws IOException {
      if (fault == Fault.FULL_DISK && count.incrementAndGet() == n) {
        throw new IOException("No space left on device");
      }
    }
  }
}
