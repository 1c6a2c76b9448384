package io.hyperrect.engine.schedule;

import com.google.common.collect.Sets;
import io.hyperrect.engine.memory.Memory;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.model.Machines;
import io.hyperrect.tiling.TilingStrategies;
import io.hyperrect.tiling.TilingStrategy;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How a connection runs its joins.
 *
 * @param seed chooses the hash functions
 * @param disabled the optimisations that are switched off
 * @param cluster the remote workers, if there are any
 */
public record EngineOptions(
    Machines machines,
    TilingStrategy tiling,
    long seed,
    Set<Optimization> disabled,
    @Nullable ClusterOptions cluster,
    Memory memory) {
  public static final long DEFAULT_SEED = 0;

  public EngineOptions {
    disabled = Set.copyOf(disabled);
  }

  /** The defaults for some machines. */
  public static EngineOptions of(Machines machines) {
    return new EngineOptions(
        machines, TilingStrategies.named("auto"), DEFAULT_SEED, Set.of(), null, Memory.standard());
  }

  public EngineOptions withMachines(Machines value) {
    return new EngineOptions(value, tiling, seed, disabled, cluster, memory);
  }

  public EngineOptions withTiling(TilingStrategy value) {
    return new EngineOptions(machines, value, seed, disabled, cluster, memory);
  }

  public EngineOptions without(Optimization optimization) {
    return new EngineOptions(
        machines, tiling, seed, Sets.union(disabled, Set.of(optimization)), cluster, memory);
  }

  public boolean uses(Optimization optimization) {
    return !disabled.contains(optimization);
  }
}
