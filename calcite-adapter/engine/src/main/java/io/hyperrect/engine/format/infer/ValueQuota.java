package io.hyperrect.engine.format.infer;

import java.util.concurrent.atomic.AtomicLong;

/** The memory in which all columns of a table may keep their values while it is being opened. */
public final class ValueQuota {
  private final AtomicLong left;
  private volatile boolean spent;

  public ValueQuota(long bytes) {
    left = new AtomicLong(bytes);
  }

  /** Whether it has ever run out. From then on no column keeps a value. */
  public boolean isSpent() {
    return spent;
  }

  void take(long bytes) {
    if (left.addAndGet(-bytes) < 0) {
      spent = true;
    }
  }

  void giveBack(long bytes) {
    left.addAndGet(bytes);
  }
}
