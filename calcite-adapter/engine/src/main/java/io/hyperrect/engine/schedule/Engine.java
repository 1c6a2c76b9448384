package io.hyperrect.engine.schedule;

import io.hyperrect.engine.plan.PlanNode;
import io.hyperrect.engine.runtime.Threads;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A connection's machines and threads. It holds no state of any query, and needs no closing. */
public final class Engine {
  private final EngineOptions options;
  private final Threads threads;
  private final @Nullable Cluster cluster;

  public Engine(EngineOptions options, Threads threads) {
    this(options, threads, options.cluster() == null ? null : Cluster.load());
  }

  /** An engine that finds the workers of its options in this cluster. */
  public Engine(EngineOptions options, Threads threads, @Nullable Cluster cluster) {
    this.options = options;
    this.threads = threads;
    this.cluster = cluster;
    options.memory().removeLeftovers();
  }

  public EngineOptions options() {
    return options;
  }

  public Threads threads() {
    return threads;
  }

  /** Whether rows may lie on more than one machine, so that a plan needs its exchanges. */
  public boolean isDistributed() {
    return cluster != null || options.machines().size() > 1;
  }

  /** Null unless the options name one. */
  public @Nullable Cluster cluster() {
    return cluster;
  }

  /** Starts a plan. Its memory and files are freed when the stream ends, fails or is closed. */
  public QueryRows run(Invocation query) {
    return new Execution(this, query);
  }

  /** For each join, where it would run and who would read its atoms. It asks the workers. */
  public Map<PlanNode, Map<String, String>> explain(Invocation query) {
    return cluster == null
        ? Map.of()
        : PlacementTerms.of(query.plan(), new WorkerPolicy(this, query));
  }
}
