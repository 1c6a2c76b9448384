package io.hyperrect.remote.worker;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.wire.BatchCodec;
import io.hyperrect.engine.wire.FrameWriter;
import io.hyperrect.remote.exchange.Request;
import io.hyperrect.remote.grid.Background;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A task's results, until the coordinator fetches them. When it is full, the task pauses. */
final class Outlet implements ResultSink {
  private static final long REPLY_BYTES = 1 << 19;

  private final @Nullable Store kept;
  private final Deque<Batch> batches = new ArrayDeque<>();
  private final List<Runnable> paused = new ArrayList<>();
  private CompletableFuture<Boolean> news = new CompletableFuture<>();
  private long bytes;
  private long @Nullable [] outcome;

  /** With a store, the rows go there, and the coordinator hears only that the task has ended. */
  Outlet(@Nullable Store kept) {
    this.kept = kept;
  }

  /** The reply to a {@link Request#FETCH}, once there is something to say. */
  synchronized CompletableFuture<FrameWriter> fetch() {
    return news.thenApplyAsync(unused -> reply(), Background.THREADS);
  }

  @Override
  public boolean accept(Batch batch) {
    if (kept != null) {
      kept.add(batch);
      return true;
    }
    List<Batch> parts = BatchCodec.split(batch, REPLY_BYTES);
    long added = parts.stream().mapToLong(Batch::bytes).sum();
    synchronized (this) {
      batches.addAll(parts);
      bytes += added;
      news.complete(true);
      return bytes < REPLY_BYTES;
    }
  }

  @Override
  public synchronized void whenReady(Runnable callback) {
    if (bytes < REPLY_BYTES) {
      callback.run();
    } else {
      paused.add(callback);
    }
  }

  @Override
  public synchronized void finished(long outputRows, long workNanos) {
    outcome = new long[] {outputRows, workNanos};
    news.complete(true);
  }

  @Override
  public synchronized void failed(Throwable failure) {
    if (!news.completeExceptionally(failure) && !news.isCompletedExceptionally()) {
      news = CompletableFuture.failedFuture(failure);
    }
    batches.clear();
    paused.clear();
  }

  private FrameWriter reply() {
    List<Batch> taken = new ArrayList<>();
    long[] last;
    synchronized (this) {
      for (long goal = bytes - REPLY_BYTES; !batches.isEmpty() && bytes > goal; ) {
        bytes -= batches.element().bytes();
        taken.add(batches.remove());
      }
      boolean drained = batches.isEmpty() && !news.isCompletedExceptionally();
      last = drained ? outcome : null;
      if (drained && last == null) {
        news = new CompletableFuture<>();
      }
      if (bytes < REPLY_BYTES) {
        paused.forEach(Runnable::run);
        paused.clear();
      }
    }
    FrameWriter out = Request.done().putCount(taken.size());
    taken.forEach(batch -> BatchCodec.write(batch, out));
    return last == null
        ? out.putBoolean(false)
        : out.putBoolean(true).putLong(last[0]).putLong(last[1]);
  }
}
