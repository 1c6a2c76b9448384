package io.hyperrect.tiling;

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
    Tiling packed = new PackingStrategy().tile(problem);
    return problem.load(packed) < problem.load(best) * CLEARLY_LESS ? packed : best;
  }
}
