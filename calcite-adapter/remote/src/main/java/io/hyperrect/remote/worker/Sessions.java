package io.hyperrect.remote.worker;

import io.hyperrect.remote.grid.Background;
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
  private static final Duration HOLD = Duration.ofSeconds(3);

  /** How long a session lives after it was opened or renewed. */
  private static final Duration LEASE = HOLD.plusSeconds(20);

  private final Map<UUID, Lease> leases = new ConcurrentHashMap<>();

  private record Lease(Session session, CompletableFuture<Boolean> closed, long endNanos) {
    Lease(Session session, CompletableFuture<Boolean> closed) {
      this(session, closed, System.nanoTime() + LEASE.toNanos());
    }
  }

  void add(UUID key, Session session) {
    leases.put(key, new Lease(session, new CompletableFuture<>()));
    closeOnceExpired(key);
  }

  @Nullable Session get(UUID key) {
    Lease lease = leases.get(key);
    return lease == null ? null : lease.session;
  }

  int count() {
    return leases.size();
  }

  /** Renews a lease. The future completes when it is time to do so again, or the session ends. */
  CompletableFuture<Boolean> renew(UUID key) {
    Lease lease = leases.computeIfPresent(key, (unused, old) -> new Lease(old.session, old.closed));
    return lease == null
        ? CompletableFuture.completedFuture(true)
        : lease.closed.copy().completeOnTimeout(true, HOLD.toNanos(), TimeUnit.NANOSECONDS);
  }

  void close(UUID key) {
    Lease lease = leases.remove(key);
    if (lease != null) {
      lease.session.close();
      lease.closed.complete(true);
    }
  }

  void closeAll() {
    leases.keySet().forEach(this::close);
  }

  private void closeOnceExpired(UUID key) {
    Lease lease = leases.get(key);
    long left = lease == null ? 0 : lease.endNanos - System.nanoTime();
    if (left <= 0) {
      close(key);
    } else {
      CompletableFuture.delayedExecutor(left, TimeUnit.NANOSECONDS, Background.THREADS)
          .execute(() -> closeOnceExpired(key));
    }
  }
}
