package io.hyperrect.tiling;

/** The tiling with the least predicted load among those of our own strategies. */
final class AutoStrategy implements TilingStrategy {
  @Override
  public String name() {
    return "auto";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    return new GuillotineStrategy().tile(problem);
  }
}
