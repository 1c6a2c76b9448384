package io.hyperrect.remote.worker;

import io.hyperrect.engine.runtime.Background;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A worker's sessions. Each lives on a lease that its coordinator renews, since Ignite can lose the
 * cancellation of a job that is just starting.
 */
final class Sessions {
  /** How long a renewal waits before it returns, to be asked again. */
  private static final Duration HOLD = Duration.ofSeconds(1);

  /** How long a session lives after it was opened or renewed. */
  private static final Duration LEASE = HOLD.plusSeconds(22);

  private final Map<UUID, Lease> leases = new ConcurrentHashMap<>();

  private record Lease(WorkerSession session, CompletableFuture<Boolean> due, long endNanos) {
    Lease(WorkerSession session) {
      this(session, new CompletableFuture<>(), System.nanoTime() + LEASE.toNanos());
    }
  }

  void add(UUID key, WorkerSession session) {
    leases.put(key, new Lease(session));
    closeOnceExpired(key);
  }

  @Nullable WorkerSession get(UUID key) {
    Lease lease = leases.get(key);
    return lease == null ? null : lease.session;
  }

  int count() {
    return leases.size();
  }

  /** Renews a lease. The future completes when it is time to do so again, or the session ends. */
  CompletableFuture<Boolean> renew(UUID key) {
    Lease lease = leases.computeIfPresent(key, (unused, old) -> new Lease(old.session));
    return lease == null
        ? CompletableFuture.completedFuture(true)
        : lease.due.copy().completeOnTimeout(true, HOLD.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** {@code abandoned} says that the coordinator did not ask for it. */
  void close(UUID key, boolean abandoned) {
    Lease lease = leases.remove(key);
    if (lease != null) {
      lease.session.close(abandoned);
      lease.due.complete(true);
    }
  }

  /** Ends the renewals that are waiting, since there is news for the coordinators. */
  void wakeAll() {
    leases.values().forEach(lease -> lease.due.complete(true));
  }

  void closeAll() {
    leases.keySet().forEach(key -> close(key, true));
  }

  private void closeOnceExpired(UUID key) {
    Lease lease = leases.get(key);
    long left = lease == null ? 0 : lease.endNanos - System.nanoTime();
    if (left <= 0) {
      close(key, true);
    } else {
      CompletableFuture.delayedExecutor(left, TimeUnit.NANOSECONDS, Background.THREADS)
          .execute(() -> closeOnceExpired(key));
    }
  }
}
