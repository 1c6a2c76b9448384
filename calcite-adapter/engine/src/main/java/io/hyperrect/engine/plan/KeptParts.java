package io.hyperrect.engine.plan;

import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.Background;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The parts of kept tables that one worker holds, within its budget. Each lives on a lease, so that
 * those of a coordinator that was killed go in the end. Any thread may use them.
 */
public final class KeptParts implements AutoCloseable {
  /** How long a part lives after it was made or renewed. */
  public static final Duration LEASE = Duration.ofHours(1);

  private final Memory memory;
  private final Map<String, Part> parts = new ConcurrentHashMap<>();

  private record Part(Workspace workspace, Store rows, long endNanos) {
    Part(Workspace workspace, Store rows) {
      this(workspace, rows, System.nanoTime() + LEASE.toNanos());
    }
  }

  public KeptParts(Memory memory) {
    this.memory = memory;
  }

  /** Keeps all of a stream, and closes that. */
  public void put(String key, BatchStream rows) {
    Workspace workspace = new Workspace(memory, false);
    try {
      Part earlier = parts.put(key, new Part(workspace, workspace.store().addAll(rows)));
      if (earlier != null) {
        earlier.workspace.close();
      }
    } catch (RuntimeException | Error failure) {
      workspace.close();
      throw failure;
    }
    forgetOnceExpired(key);
  }

  /** A part's rows, or null if it is gone. */
  public @Nullable BatchStream read(String key) {
    Part part = parts.get(key);
    return part == null ? null : part.rows.retain().stream();
  }

  public void renew(String key) {
    parts.computeIfPresent(key, (unused, part) -> new Part(part.workspace, part.rows));
  }

  public void forget(String key) {
    Part part = parts.remove(key);
    if (part != null) {
      part.workspace.close();
    }
  }

  @Override
  public void close() {
    parts.keySet().forEach(this::forget);
  }

  private void forgetOnceExpired(String key) {
    Part part = parts.get(key);
    long left = part == null ? 0 : part.endNanos - System.nanoTime();
    if (left <= 0) {
      forget(key);
    } else {
      CompletableFuture.delayedExecutor(left, TimeUnit.NANOSECONDS, Background.THREADS)
          .execute(() -> forgetOnceExpired(key));
    }
  }
}
