package io.hyperrect.engine.schedule.cost;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * How far workers fall short of their weights, as this process has seen in recent stages of any
 * query. A correction lapses, so that a worker which has recovered gets its share back.
 */
public final class Paces {
  /** A worker that runs for less of the time delays every message more than its work is worth. */
  public static final double LEAST = 0.3;

  /** The same for one that answers promptly, and is only slow with its shares. */
  private static final double LEAST_SEEN = 0.1;

  /** A stage says nothing unless it took so many times, and so much, longer than it need have. */
  private static final double LATE_FACTOR = 1.5;

  private static final long LATE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Shorter times differ by chance, and count as equal. */
  private static final long BRIEF_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  /** One box may just have had the most results, so a single stage cuts no share to less. */
  private static final double LARGEST_CUT = 0.25;

  /** A worker that is this near to the quickest is taken at its word. */
  private static final double AS_STATED = 0.8;

  private static final Cache<String, Double> SEEN =
      CacheBuilder.newBuilder().expireAfterWrite(Duration.ofSeconds(30)).build();

  /** How long a worker took to receive and compute a share, which was sized by this weight. */
  public record Lap(MachineProfile worker, double weight, long nanos) {}

  private Paces() {}

  /** The factor for a worker's weight: by its own stalls, or by how late it has been. */
  public static double of(MachineProfile worker) {
    return Math.max(LEAST_SEEN / 2, Math.min(worker.pace(), seen(worker)));
  }

  /** Corrects the workers of one stage, so that they would have ended it together. */
  public static void observe(List<Lap> laps) {
    double longest = laps.stream().mapToDouble(Lap::nanos).max().orElse(0);
    double balanced =
        laps.stream().mapToDouble(Lap::weight).sum()
            / laps.stream().mapToDouble(lap -> lap.weight / (double) lap.nanos).sum();
    if (!(longest > LATE_FACTOR * balanced && longest - balanced > (double) LATE_NANOS)) {
      return;
    }
    ToDoubleFunction<Lap> rate = lap -> of(lap.worker) / (double) Math.max(BRIEF_NANOS, lap.nanos);
    double best = laps.stream().mapToDouble(rate).max().orElseThrow();
    for (Lap lap : laps) {
      double pace = Math.max(LARGEST_CUT * of(lap.worker), rate.applyAsDouble(lap) / best);
      SEEN.put(lap.worker.id(), pace < AS_STATED ? pace : 1);
    }
  }

  /** Those that keep up, or all if none does. */
  public static <T> List<T> withoutStragglers(
      List<T> workers, Function<T, MachineProfile> profile) {
    List<T> quick = workers.stream().filter(worker -> keepsUp(profile.apply(worker))).toList();
    return quick.isEmpty() ? workers : quick;
  }

  private static boolean keepsUp(MachineProfile worker) {
    return worker.pace() >= LEAST && seen(worker) >= LEAST_SEEN;
  }

  private static double seen(MachineProfile worker) {
    return SEEN.asMap().getOrDefault(worker.id(), 1.0);
  }
}
