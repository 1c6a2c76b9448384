package io.hyperrect.engine.runtime;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Notices when this whole process does not run: because it was stopped, its host is overcommitted,
 * or its collector cannot keep up. A thread sleeps briefly, again and again, and sees how late it
 * wakes.
 */
public final class StallMeter implements AutoCloseable {
  private static final long TICK_MILLIS = 20;
  private static final long LEAST_STALL_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long WINDOW_NANOS = TimeUnit.SECONDS.toNanos(4);

  private final LongSupplier clock;
  private final Deque<Stall> recent = new ArrayDeque<>();
  private long lastTick;
  private long longest;
  private volatile boolean closed;

  private record Stall(long start, long end) {}

  StallMeter(LongSupplier clock) {
    this.clock = clock;
    lastTick = clock.getAsLong();
  }

  /** A meter that runs until it is closed. */
  public static StallMeter start() {
    StallMeter meter = new StallMeter(System::nanoTime);
    Background.THREADS.execute(
        () -> {
          while (!meter.closed) {
            Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(TICK_MILLIS));
            meter.tick();
          }
        });
    return meter;
  }

  /** The share of the last few seconds in which the process ran. One stall alone does not count. */
  public synchronized double pace() {
    tick();
    if (recent.size() < 2) {
      return 1;
    }
    double stalled = recent.stream().mapToDouble(stall -> (double) (stall.end - stall.start)).sum();
    // Two short stalls in a row, such as collections, say little about the next seconds.
    return 1 - stalled / (double) Math.max(WINDOW_NANOS / 2, lastTick - recent.element().start);
  }

  /** The longest stall since this was last asked. */
  public synchronized Duration takeLongest() {
    tick();
    Duration found = Duration.ofNanos(longest);
    longest = 0;
    return found;
  }

  @Override
  public void close() {
    closed = true;
  }

  synchronized void tick() {
    long now = clock.getAsLong();
    if (now - lastTick >= LEAST_STALL_NANOS) {
      recent.add(new Stall(lastTick, now));
      longest = Math.max(longest, now - lastTick);
    }
    lastTick = now;
    recent.removeIf(stall -> now - stall.end > WINDOW_NANOS);
  }
}
