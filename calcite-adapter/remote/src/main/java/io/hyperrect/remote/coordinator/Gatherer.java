package io.hyperrect.remote.coordinator;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.join.pipeline.ResultSink;
import io.hyperrect.engine.memory.Store;
import io.hyperrect.engine.memory.Workspace;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.remote.grid.Background;
import io.hyperrect.remote.grid.WorkerLostException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes on one task's results so that each counts once, however many attempts there are.
 *
 * <p>Partial aggregates are held back until their attempt has ended. The rows of a listing cannot
 * wait, so they are {@linkplain ReturnedRows remembered} instead.
 */
final class Gatherer {
  private final ResultSink sink;
  private final boolean aggregates;
  private final Allowance allowance;
  private final Workspace workspace;
  private final Cancellation cancellation;
  private final ReturnedRows returned;
  private final List<Supplier<Batch>> heldBack = new ArrayList<>();
  private @Nullable Store disk;

  Gatherer(
      ResultSink sink,
      boolean aggregates,
      Allowance allowance,
      Workspace workspace,
      Cancellation cancellation) {
    this.sink = sink;
    this.aggregates = aggregates;
    this.allowance = allowance;
    this.workspace = workspace;
    this.cancellation = cancellation;
    this.returned = new ReturnedRows(allowance);
  }

  /** Takes results from a worker, and waits while the reader is behind. */
  void add(Batch batch) {
    if (!aggregates) {
      pass(returned.pass(batch));
    } else if (allowance.take(batch.bytes())) {
      heldBack.add(() -> batch);
    } else {
      disk = disk == null ? workspace.store() : disk;
      disk.write(batch).forEach(block -> heldBack.add(block::read));
    }
  }

  void finish(long outputRows, long workNanos) {
    heldBack.forEach(batch -> pass(batch.get()));
    heldBack.clear();
    try {
      returned.checkComplete();
      sink.finished(outputRows, workNanos);
    } catch (HyperrectException inexact) {
      sink.failed(inexact);
    }
  }

  /** Forgets the attempt that was lost, or throws if the next could not be exact. */
  void restart(WorkerLostException loss) {
    heldBack.clear();
    returned.restart(loss);
  }

  void failed(Throwable failure) {
    sink.failed(failure);
  }

  /** The sink for an attempt in this process, which is the last, since it cannot be lost. */
  ResultSink direct() {
    return new ResultSink() {
      @Override
      public boolean accept(Batch batch) {
        return sink.accept(returned.withoutRepeats(batch));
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
}
