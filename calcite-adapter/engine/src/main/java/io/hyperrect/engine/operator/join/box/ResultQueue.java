package io.hyperrect.engine.operator.join.box;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.HeapSize;
import io.hyperrect.engine.operator.join.pipeline.ResultSink;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.Failures;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where tasks put their results for one reader. It holds a bounded number of batches and bytes:
 * past that, tasks pause until the reader has caught up.
 */
public final class ResultQueue {
  private static final int FULL = 32;
  private static final int READY = FULL / 2;
  private static final long CANCELLATION_POLL_MILLIS = 20;

  /** What a task said when it finished. */
  record Outcome(long outputRows, long workNanos) {}

  private final Cancellation cancellation;
  private final Deque<Batch> batches = new ArrayDeque<>();
  private final List<Runnable> paused = new ArrayList<>();
  private final Map<Integer, Outcome> outcomes = new HashMap<>();
  private final Map<Integer, Long> deliveredRows = new HashMap<>();
  private final int taskCount;
  private final long maxBytes;
  private long bytes;
  private @Nullable Throwable failure;
  private boolean closed;
  private volatile boolean distinctGroups;

  public ResultQueue(int taskCount, Budget budget, Cancellation cancellation) {
    this.maxBytes = budget.guaranteed() / 2;
    this.taskCount = taskCount;
    this.cancellation = cancellation;
  }

  /** The sink of the task with this number. */
  public ResultSink sink(int task) {
    return new ResultSink() {
      @Override
      public boolean accept(Batch batch) {
        return put(task, batch);
      }

      @Override
      public void whenReady(Runnable callback) {
        pause(callback);
      }

      @Override
      public void promiseDistinctGroups() {
        distinctGroups = taskCount == 1;
      }

      @Override
      public void finished(long outputRows, long workNanos) {
        finish(task, new Outcome(outputRows, workNanos));
      }

      @Override
      public void failed(Throwable cause) {
        fail(cause);
      }
    };
  }

  /** The next batch, or null once all tasks have finished. A task's failure is thrown. */
  public synchronized @Nullable Batch take() {
    while (true) {
      cancellation.check();
      if (failure != null) {
        throw Failures.unchecked(failure);
      }
      if (!batches.isEmpty() || outcomes.size() == taskCount) {
        break;
      }
      try {
        wait(CANCELLATION_POLL_MILLIS);
      } catch (InterruptedException e) {
        throw Failures.interrupted(e);
      }
    }
    Batch batch = batches.poll();
    bytes -= batch == null ? 0 : HeapSize.of(batch);
    if (isReady()) {
      paused.forEach(Runnable::run);
      paused.clear();
    }
    return batch;
  }

  /** Whether no group is in two rows of states. It is known once a batch has been taken. */
  boolean hasDistinctGroups() {
    return distinctGroups;
  }

  /** A task's outcome; for one that was stopped early, the rows that it had delivered. */
  synchronized Outcome outcome(int task) {
    return outcomes.getOrDefault(task, new Outcome(deliveredRows.getOrDefault(task, 0L), 0));
  }

  /** Drops the batches and the paused tasks, and fails a reader that is still waiting. */
  public synchronized void close() {
    closed = true;
    batches.clear();
    paused.clear();
    fail(new HyperrectException(ErrorCode.CANCELLED, "The result was closed"));
  }

  private synchronized boolean put(int task, Batch batch) {
    if (!closed) {
      batches.add(batch);
      bytes += HeapSize.of(batch);
      deliveredRows.merge(task, (long) batch.rowCount(), Long::sum);
      notifyAll();
    }
    return !closed && batches.size() < FULL && bytes < maxBytes;
  }

  private boolean isReady() {
    return batches.size() <= READY && bytes <= maxBytes / 2;
  }

  private synchronized void pause(Runnable callback) {
    if (closed) {
      return;
    }
    if (isReady()) {
      callback.run();
    } else {
      paused.add(callback);
    }
  }

  private synchronized void finish(int task, Outcome outcome) {
    outcomes.put(task, outcome);
    notifyAll();
  }

  private synchronized void fail(Throwable cause) {
    failure = failure == null ? cause : failure;
    notifyAll();
  }
}
