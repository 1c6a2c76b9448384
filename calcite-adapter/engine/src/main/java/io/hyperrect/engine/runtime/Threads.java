package io.hyperrect.engine.runtime;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The pool that all machines of a connection share.
 *
 * <p>A job must never wait for a job that has not started, nor for the reader of a result: the pool
 * may have a single thread. Idle threads end by themselves, so a pool needs no closing.
 */
public final class Threads {
  private static final long IDLE_MILLIS = 500;
  private static final int RANGE_ROWS = 1 << 15;

  private final int size;
  private final ThreadPoolExecutor executor;
  private final AtomicInteger unfinishedJobs = new AtomicInteger();

  public Threads(int size) {
    this.size = size;
    AtomicInteger names = new AtomicInteger();
    executor =
        new ThreadPoolExecutor(
            size,
            size,
            IDLE_MILLIS,
            TimeUnit.MILLISECONDS,
            new LinkedBlockingQueue<>(),
            job -> {
              Thread thread = new Thread(job, "hyperrect-" + names.incrementAndGet());
              thread.setDaemon(true);
              return thread;
            });
    executor.allowCoreThreadTimeOut(true);
  }

  /** A pool with one thread for each core. */
  public static Threads perCore() {
    return new Threads(Runtime.getRuntime().availableProcessors());
  }

  public int size() {
    return size;
  }

  /** Whether a job submitted now would start at once. */
  public boolean hasIdleThread() {
    return unfinishedJobs.get() < size;
  }

  /** Whether some job is waiting for a thread. */
  public boolean hasWaitingJob() {
    return unfinishedJobs.get() > size;
  }

  /** Queues a job, which must handle its own failures. Jobs start in order of arrival. */
  public void submit(Runnable job) {
    unfinishedJobs.incrementAndGet();
    executor.execute(
        () -> {
          try {
            job.run();
          } finally {
            unfinishedJobs.decrementAndGet();
          }
        });
  }

  /**
   * Runs {@code body} for 0 to {@code count - 1} and returns when all have ended. The caller works
   * too, so calls may nest. The first failure skips what has not started, and is rethrown.
   */
  public void forEach(int count, IntConsumer body) {
    if (count <= 1 || size == 1) {
      for (int i = 0; i < count; i++) {
        body.accept(i);
      }
      return;
    }
    Loop loop = new Loop(count, body);
    for (int helper = Math.min(count, size); helper > 1; helper--) {
      submit(loop);
    }
    loop.run();
    loop.await();
  }

  /** Like {@link #forEach}, and returns the results in order. */
  public <T> List<T> map(int count, IntFunction<T> body) {
    AtomicReferenceArray<T> results = new AtomicReferenceArray<>(count);
    forEach(count, i -> results.set(i, body.apply(i)));
    return IntStream.range(0, count).mapToObj(results::get).toList();
  }

  /** Like {@link #forEach}, over consecutive ranges that together cover {@code rowCount} rows. */
  public void forRanges(int rowCount, RangeConsumer body) {
    forEach(rangeCount(rowCount), i -> body.accept(i * RANGE_ROWS, rangeEnd(i, rowCount)));
  }

  /** Like {@link #forRanges}, and returns the results in order. There is at least one range. */
  public <T> List<T> mapRanges(int rowCount, RangeFunction<T> body) {
    return map(rangeCount(rowCount), i -> body.apply(i * RANGE_ROWS, rangeEnd(i, rowCount)));
  }

  private static int rangeCount(int rowCount) {
    return Math.max(0, rowCount - 1) / RANGE_ROWS + 1;
  }

  private static int rangeEnd(int range, int rowCount) {
    return (int) Math.min(rowCount, (range + 1L) * RANGE_ROWS);
  }

  /** Work on the rows from {@code from} up to, and without, {@code to}. */
  @FunctionalInterface
  public interface RangeConsumer {
    void accept(int from, int to);
  }

  /** A result for the rows from {@code from} up to, and without, {@code to}. */
  @FunctionalInterface
  public interface RangeFunction<T> {
    T apply(int from, int to);
  }

  /** The iterations of one {@link #forEach}, claimed one at a time by any thread. */
  private static final class Loop implements Runnable {
    private final int count;
    private final IntConsumer body;
    private final AtomicInteger next = new AtomicInteger();
    private final CountDownLatch unfinished;
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

    Loop(int count, IntConsumer body) {
      this.count = count;
      this.body = body;
      this.unfinished = new CountDownLatch(count);
    }

    @Override
    public void run() {
      for (int i = next.getAndIncrement(); i < count; i = next.getAndIncrement()) {
        try {
          if (failure.get() == null) {
            body.accept(i);
          }
        } catch (RuntimeException | Error e) {
          failure.compareAndSet(null, e);
        } finally {
          unfinished.countDown();
        }
      }
    }

    void await() {
      Uninterruptibles.awaitUninterruptibly(unfinished);
      Throwable thrown = failure.get();
      if (thrown != null) {
        throw Failures.unchecked(thrown);
      }
    }
  }
}
