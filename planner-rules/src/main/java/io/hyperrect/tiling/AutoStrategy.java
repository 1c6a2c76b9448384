package io.hyperrect.tiling;

import java.util.List;

/**
 * The tiling with the least predicted load among those of our own strategies. On a tie the
 * guillotine's stays.
 */
final class AutoStrategy implements TilingStrategy {
  private static final double CLEARLY_LESS = 1 - 1e-7;

  @Override
  public String name() {
    return "auto";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    Tiling best = new GuillotineStrategy().tile(problem);
    if (problem.isTrivial()) {
      return best;
    }
    Tiling grid = new HypercubeStrategy().tileBelow(problem, problem.load(best) * CLEARLY_LESS);
    if (grid != null) {
      best = grid;
    }
    for (TilingStrategy strategy : List.of(new PackingStrategy(), new ShelvesStrategy())) {
      Tiling other = strategy.tile(problem);
      if (problem.load(other) < problem.load(best) * CLEARLY_LESS) {
        best = other;
      }
    }
    return best;
  }
}
