package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.WorkerLostException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes on one task's results so that each counts once, however many attempts there are.
 *
 * <p>Partial aggregates are held back until their attempt has ended. The rows of a listing cannot
 * wait, so they are remembered instead, and a later attempt's copies of them are dropped. Once
 * there are too many to remember, the loss of their worker fails the query.
 */
final class Gatherer {
  private final ResultSink sink;
  private final boolean aggregates;
  private final Allowance allowance;
  private final Cancellation cancellation;
  private final List<Supplier<Batch>> heldBack = new ArrayList<>();
  private @Nullable Store disk;

  /** What has been passed on, or null if that was too much. */
  private @Nullable List<Batch> passed = new ArrayList<>();

  private RowBag repeats = new RowBag(List.of());
  private String lostWorker = "";

  /** The memory that all tasks of a round may use for this. */
  static final class Allowance {
    private static final long MOST_BYTES = 64L << 20;

    private final Workspace workspace;
    private final AtomicLong left;

    Allowance(Workspace workspace) {
      this.workspace = workspace;
      left = new AtomicLong(Math.min(MOST_BYTES, workspace.budget().limit() / 8));
    }

    boolean take(long bytes) {
      return left.addAndGet(-bytes) >= 0;
    }
  }

  Gatherer(ResultSink sink, boolean aggregates, Allowance allowance, Cancellation cancellation) {
    this.sink = sink;
    this.aggregates = aggregates;
    this.allowance = allowance;
    this.cancellation = cancellation;
  }

  /** Takes results from a worker, and waits while the reader is behind. */
  void add(Batch batch) {
    if (!aggregates) {
      Batch rows = repeats.removeFrom(batch);
      passed = allowance.take(RowBag.bytesFor(rows)) ? passed : null;
      if (passed != null) {
        passed.add(rows);
      }
      pass(rows);
    } else if (allowance.take(batch.bytes())) {
      heldBack.add(() -> batch);
    } else {
      disk = disk == null ? allowance.workspace.store() : disk;
      disk.write(batch).forEach(block -> heldBack.add(block::read));
    }
  }

  void finish(long outputRows, long workNanos) {
    heldBack.forEach(batch -> pass(batch.get()));
    heldBack.clear();
    if (repeats.isEmpty()) {
      sink.finished(outputRows, workNanos);
    } else {
      sink.failed(inexact("another attempt at its box gave other rows"));
    }
  }

  /** Forgets the attempt that was lost, or throws if the next could not be exact. */
  void restart(WorkerLostException loss) {
    lostWorker = String.valueOf(loss.getMessage());
    heldBack.clear();
    if (passed == null) {
      throw inexact("too many of its rows had been returned to tell which are missing");
    }
    repeats = new RowBag(passed);
  }

  void failed(Throwable failure) {
    sink.failed(failure);
  }

  /** The sink for an attempt in this process, which is the last, since it cannot be lost. */
  ResultSink direct() {
    return new ResultSink() {
      @Override
      public boolean accept(Batch batch) {
        return sink.accept(repeats.removeFrom(batch));
      }

      @Override
      public void whenReady(Runnable callback) {
        sink.whenReady(callback);
      }

      @Override
      public void finished(long outputRows, long workNanos) {
        finish(outputRows, workNanos);
      }

      @Override
      public void failed(Throwable failure) {
        sink.failed(failure);
      }
    };
  }

  private void pass(Batch batch) {
    if (!sink.accept(batch)) {
      CompletableFuture<Boolean> ready = new CompletableFuture<>();
      sink.whenReady(() -> ready.complete(true));
      Background.await(ready, cancellation);
    }
  }

  private HyperrectException inexact(String reason) {
    return new HyperrectException(
        ErrorCode.WORKER_FAILED,
        "Worker %s was lost, and %s. Run the query again.".formatted(lostWorker, reason));
  }
}
