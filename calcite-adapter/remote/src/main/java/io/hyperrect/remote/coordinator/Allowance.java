package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.memory.Budget;
import java.util.concurrent.atomic.AtomicLong;

/** The memory that a join may use so that each result counts once, whatever workers are lost. */
final class Allowance {
  private static final long MOST_BYTES = 64L << 20;

  private final AtomicLong left;

  /** It is empty unless it is wanted. */
  Allowance(Budget budget, boolean wanted) {
    left = new AtomicLong(wanted ? Math.min(MOST_BYTES, budget.limit() / 8) : -1);
  }

  boolean take(long bytes) {
    return left.addAndGet(-bytes) >= 0;
  }
}
