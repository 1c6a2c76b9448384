package io.hyperrect.benchmark.suite;

import java.util.concurrent.Callable;

/** The least time of some runs, and the last one's result. */
record BestTime<T>(double millis, T result) {
  /** The first run may read files, so it does not count towards the time for repeats. */
  static <T> BestTime<T> of(Callable<T> work, double warmSeconds) throws Exception {
    BestTime<T> best = once(work);
    for (double spent = 0; spent < warmSeconds * 1000; ) {
      BestTime<T> next = once(work);
      spent += next.millis;
      best = new BestTime<>(Math.min(best.millis, next.millis), next.result);
    }
    return best;
  }

  private static <T> BestTime<T> once(Callable<T> work) throws Exception {
    long start = System.nanoTime();
    T result = work.call();
    return new BestTime<>((System.nanoTime() - start) / 1e6, result);
  }
}
