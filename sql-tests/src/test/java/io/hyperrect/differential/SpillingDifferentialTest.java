package io.hyperrect.differential;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.engine.memory.Budget;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpillingDifferentialTest {
  @TempDir private Path folder;

  @Test
  void answersStayTheSameWhenEverythingSpills() throws IOException, SQLException {
    check(63 << 20, 0, 100, Differential::spillingForced);
  }

  @Test
  void answersStayTheSameInASmallBudget() throws IOException, SQLException {
    check(190 << 10, 100, 100, UnaryOperator.identity());
  }

  private void check(long bytes, int first, int count, UnaryOperator<Map<String, String>> adjust)
      throws IOException, SQLException {
    Budget budget = Budget.shared(bytes);
    new Differential(folder, "memory=" + bytes, adjust)
        .drawing(EnumSet.allOf(QueryKind.class))
        .check(first, count);
    budget.reclaim(budget.limit(), List.of());
    assertThat(budget.usage().subBoxes()).isPositive();
    assertThat(budget.usage().writtenBytes()).isPositive();
    assertThat(budget.usage().usedBytes()).isZero();
    assertThat(budget.usage().openFiles()).isZero();
  }
}
