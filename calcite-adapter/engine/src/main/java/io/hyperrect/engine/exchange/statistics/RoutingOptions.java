package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.engine.runtime.Optimization;
import java.util.HashSet;
import java.util.Set;

/**
 * What everyone who gathers statistics for one join must agree on.
 *
 * @param machines how many machines share the join, which decides how fine the statistics are
 * @param seed chooses the hash functions
 */
public record RoutingOptions(int machines, long seed, Set<Optimization> disabled) {
  public RoutingOptions {
    disabled = Set.copyOf(disabled);
  }

  /** Whether an optimisation of routing is used. On a single machine none is. */
  public boolean uses(Optimization optimization) {
    return machines > 1 && !disabled.contains(optimization);
  }

  public RoutingOptions without(Optimization optimization) {
    Set<Optimization> more = new HashSet<>(disabled);
    more.add(optimization);
    return new RoutingOptions(machines, seed, more);
  }

  /** Whether hash functions spread their keys. */
  public boolean spread() {
    return !disabled.contains(Optimization.HASH_SPREADING);
  }
}
