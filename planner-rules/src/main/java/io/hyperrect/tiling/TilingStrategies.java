package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;

/** The strategies by name: ours, then those that {@link ServiceLoader} finds. */
public final class TilingStrategies {
  private static final List<TilingStrategy> BUILT_IN =
      List.of(
          new AutoStrategy(),
          new GuillotineStrategy(),
          new PackingStrategy(),
          new HypercubeStrategy(),
          new ShelvesStrategy());

  private TilingStrategies() {}

  /**
   * The strategy with this name, in any letter case.
   *
   * @throws IllegalArgumentException listing the known names, if there is none
   */
  public static TilingStrategy named(String name) {
    // Ours are found without a scan of the class path.
    for (TilingStrategy strategy : BUILT_IN) {
      if (strategy.name().equalsIgnoreCase(name)) {
        return strategy;
      }
    }
    List<String> names = new ArrayList<>();
    for (TilingStrategy strategy : all()) {
      if (strategy.name().equalsIgnoreCase(name)) {
        return strategy;
      }
      names.add(strategy.name());
    }
    throw new IllegalArgumentException(
        "unknown tiling '" + name + "'; the known ones are " + String.join(", ", names));
  }

  /** Every strategy, {@code auto} first. Each tiling from one that is not ours is checked. */
  public static List<TilingStrategy> all() {
    List<TilingStrategy> all = new ArrayList<>(BUILT_IN);
    for (TilingStrategy strategy : ServiceLoader.load(TilingStrategy.class)) {
      all.add(new Checked(strategy));
    }
    return List.copyOf(all);
  }

  /** Another's strategy, whose mistake must become an error and not a wrong answer. */
  private record Checked(TilingStrategy strategy) implements TilingStrategy {
    @Override
    public String name() {
      return strategy.name();
    }

    @Override
    public Tiling tile(TilingProblem problem) {
      Tiling tiling = strategy.tile(problem);
      Partition.check(problem, tiling);
      return tiling;
    }
  }
}
