package io.hyperrect.rel;

import java.util.List;

/**
 * Internal. One of the rounds in which a join runs, each after those before it.
 *
 * @param inputs for each of its atoms, an atom of the whole join, or else the number of those atoms
 *     plus the place of an earlier round. Each is used by exactly one round.
 */
public record PlannedRound(JoinSpec spec, List<Integer> inputs, JoinSizes sizes) {
  public PlannedRound {
    inputs = List.copyOf(inputs);
  }
}
