package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.function.aggregate.Aggregator;
import java.util.Arrays;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread's groups. It hands them over and starts afresh when they outgrow their memory, and
 * also when they outgrow the cache, for as long as few of those handed over come back.
 */
public final class PartialGroups {
  private static final int SAMPLE_GROUPS = 1024;

  /** The estimated share of all groups that may be handed over for the cache's sake. */
  private static final double MOST_HANDED_OVER = 0.5;

  private final Supplier<Aggregator> aggregators;
  private final GroupSink sink;
  private Aggregator aggregator;
  private int limit = 1;
  private boolean staysInCache;
  private int handOvers;

  /** Some of the groups that were last handed over. */
  private @Nullable Batch sample;

  public PartialGroups(Supplier<Aggregator> aggregators, GroupSink sink, boolean staysInCache) {
    this.aggregators = aggregators;
    this.sink = sink;
    this.staysInCache = staysInCache;
    this.aggregator = aggregators.get();
  }

  /** Adds rows, and says whether the sink welcomes more. */
  public boolean add(Batch rows, long @Nullable [] weights) {
    aggregator.add(rows, weights);
    if (aggregator.groupCount() > limit) {
      limit = sink.groupLimit(limit, aggregator.groupCount(), rows);
    }
    boolean tooLarge = staysInCache && aggregator.outgrowsCache();
    if (!tooLarge && aggregator.groupCount() <= limit) {
      return true;
    }
    Batch state = aggregator.state();
    if (tooLarge) {
      staysInCache = ++handOvers * shareThatCameBack() < MOST_HANDED_OVER;
      int[] sampled = new int[SAMPLE_GROUPS];
      Arrays.setAll(sampled, i -> i * (state.rowCount() / SAMPLE_GROUPS));
      sample = state.gather(sampled, sampled.length);
    }
    aggregator = aggregators.get();
    return sink.accept(state);
  }

  public void finish() {
    sink.accept(aggregator.state());
  }

  /** Also about the share of all groups that one state has. It spoils the aggregator. */
  private double shareThatCameBack() {
    if (sample == null) {
      return 0;
    }
    int before = aggregator.groupCount();
    aggregator.merge(sample);
    return 1 - (double) (aggregator.groupCount() - before) / SAMPLE_GROUPS;
  }
}
