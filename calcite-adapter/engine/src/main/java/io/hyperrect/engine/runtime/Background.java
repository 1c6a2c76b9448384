package io.hyperrect.engine.runtime;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** Threads that may wait for the network, which the engine's threads must never do. */
public final class Background {
  /** Has as many threads as there are jobs. They never keep a JVM alive, and end when idle. */
  public static final Executor THREADS =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          2,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hyperrect-remote-%d").build());

  private static final long POLL_MILLIS = 50;

  private Background() {}

  public static CompletableFuture<?> run(Runnable job) {
    return CompletableFuture.runAsync(job, THREADS);
  }

  /** The future's value or its failure, unless the wait is cancelled first. */
  public static <T> T await(CompletableFuture<T> future, Cancellation cancellation) {
    while (true) {
      try {
        return future.get(POLL_MILLIS, TimeUnit.MILLISECONDS);
      } catch (TimeoutException e) {
        cancellation.check();
      } catch (ExecutionException e) {
        throw Failures.unchecked(cause(e));
      } catch (InterruptedException e) {
        throw Failures.interrupted(e);
      }
    }
  }

  /** Waits for all, or only until the first failure. */
  public static void awaitAll(
      List<? extends CompletableFuture<?>> futures, Cancellation cancellation) {
    CompletableFuture<?> all =
        CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new));
    futures.forEach(future -> onFailure(future, all::completeExceptionally));
    await(all, cancellation);
  }

  /** Runs the action if the future fails. It must not block. */
  public static void onFailure(CompletableFuture<?> future, Consumer<Throwable> action) {
    CompletableFuture<?> unused =
        future.whenComplete(
            (value, failure) -> {
              if (failure != null) {
                action.accept(cause(failure));
              }
            });
  }

  /** A failure without the wrappers that futures put around it. */
  public static Throwable cause(Throwable failure) {
    Throwable inner = failure.getCause();
    return inner != null
            && (failure instanceof CompletionException || failure instanceof ExecutionException)
        ? cause(inner)
        : failure;
  }
}
