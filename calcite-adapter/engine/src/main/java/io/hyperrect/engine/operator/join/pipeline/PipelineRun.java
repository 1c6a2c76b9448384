package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Counts;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Runs a pipeline on the shared threads.
 *
 * <p>It starts as one piece. Whenever a thread is idle, a busy worker gives it half of what is
 * left, at whatever depth that is, so one heavy key keeps all cores busy. A worker never blocks: it
 * leaves its thread when the sink is full, and when it has had its turn and others are waiting.
 */
public final class PipelineRun {
  /** Shorter work is not worth waking a thread for. */
  private static final long SPLIT_AFTER_NANOS = 100_000;

  private static final long TURN_NANOS = 20_000_000;

  private final Pipeline pipeline;
  private final ResultSink sink;
  private final Threads threads;
  private final Cancellation cancellation;
  private final Deque<PipelineThread> idle = new ArrayDeque<>();
  private final AtomicInteger busy = new AtomicInteger(1);
  private final AtomicLong workNanos;
  private final AtomicBoolean failed = new AtomicBoolean();

  private PipelineRun(
      Pipeline pipeline, ResultSink sink, Threads threads, Cancellation cancellation, long nanos) {
    this.pipeline = pipeline;
    this.sink = sink;
    this.threads = threads;
    this.cancellation = cancellation;
    this.workNanos = new AtomicLong(nanos);
  }

  /**
   * Takes the first turn on the calling thread.
   *
   * @param preparationNanos the time already spent on the task
   */
  public static void start(
      Pipeline pipeline,
      ResultSink sink,
      Threads threads,
      Cancellation cancellation,
      long preparationNanos) {
    PipelineRun run = new PipelineRun(pipeline, sink, threads, cancellation, preparationNanos);
    run.guarded(() -> run.begin(new PipelineThread.Piece(0, pipeline.firstFrame())));
  }

  private void begin(PipelineThread.Piece piece) {
    PipelineThread worker;
    synchronized (idle) {
      worker = idle.poll();
    }
    if (worker == null) {
      worker = new PipelineThread(pipeline);
    }
    worker.start(piece);
    takeTurn(worker);
  }

  private void takeTurn(PipelineThread worker) {
    long start = System.nanoTime();
    long lastSplit = start;
    boolean welcome = true;
    while (welcome && !worker.isDone() && !failed.get()) {
      cancellation.check();
      welcome = worker.advance();
      if (threads.hasIdleThread() && busy.get() < threads.size()) {
        long now = System.nanoTime();
        if (now - lastSplit > SPLIT_AFTER_NANOS && share(worker)) {
          lastSplit = now;
        }
      } else if (threads.hasWaitingJob() && System.nanoTime() - start > TURN_NANOS) {
        break;
      }
    }
    workNanos.addAndGet(System.nanoTime() - start);
    if (failed.get()) {
      return;
    }
    Runnable resume = () -> threads.submit(() -> guarded(() -> takeTurn(worker)));
    if (worker.isDone()) {
      retire(worker);
    } else if (welcome) {
      resume.run();
    } else {
      sink.whenReady(resume);
    }
  }

  private boolean share(PipelineThread worker) {
    PipelineThread.Piece piece = worker.split();
    if (piece != null) {
      busy.incrementAndGet();
      threads.submit(() -> guarded(() -> begin(piece)));
    }
    return piece != null;
  }

  private void retire(PipelineThread worker) {
    List<PipelineThread> all;
    synchronized (idle) {
      idle.push(worker);
      if (busy.decrementAndGet() > 0) {
        return;
      }
      all = List.copyOf(idle);
    }
    threads.forEach(all.size(), i -> all.get(i).finish());
    sink.finished(
        all.stream().mapToLong(PipelineThread::outputRows).reduce(0, Counts::add), workNanos.get());
  }

  private void guarded(Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error failure) {
      if (!failed.getAndSet(true)) {
        sink.failed(failure);
      }
    }
  }
}
