package io.hyperrect.shell.plan;

import io.hyperrect.internal.model.LinearPrograms;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Everything that {@code plan} says about one tiling.
 *
 * @param machinePackings for each machine, the edge packing behind the lower bound
 */
public record Analysis(
    TiledQuery tiled,
    List<Double> cover,
    List<Double> packing,
    List<List<Double>> machinePackings,
    List<Rival> rivals,
    List<Purchase> purchases) {
  /** What one strategy makes of the problem. */
  public record Rival(String strategy, double load, long machinesUsed, String note) {}

  /** The load and the box bound with more machines, and the fraction of the load that they save. */
  public record Purchase(List<CostFunction> added, double load, double boxBound, double saving) {}

  /**
   * Analyses a tiling that the strategy made.
   *
   * @param offers sets of machines that might be added; by default one like the strongest, and one
   *     like the weakest
   */
  static Analysis of(TiledQuery tiled, TilingStrategy strategy, List<Machines> offers) {
    Workload workload = tiled.problem().workload();
    List<Purchase> purchases = new ArrayList<>();
    for (List<CostFunction> added : offers.isEmpty() ? defaultOffers(tiled) : costs(offers)) {
      purchases.add(purchase(tiled, strategy, added));
    }
    return new Analysis(
        tiled,
        LinearPrograms.minimumVertexCover(workload.shape()),
        LinearPrograms.maximumEdgePacking(workload.shape()),
        Bounds.lowerBoundPackings(workload, tiled.machines()),
        rivals(tiled.problem()),
        purchases);
  }

  /** Every known strategy on one problem. */
  public static List<Rival> rivals(TilingProblem problem) {
    List<Rival> rivals = new ArrayList<>();
    for (TilingStrategy strategy : TilingStrategies.all()) {
      Tiling tiling = strategy.tile(problem);
      long used = tiling.boxes().stream().filter(Objects::nonNull).count();
      String note =
          tiling.strategy().equals(strategy.name()) ? tiling.note() : "takes " + tiling.strategy();
      rivals.add(new Rival(strategy.name(), problem.load(tiling), used, note));
    }
    return rivals;
  }

  /** The total of the cover, which is also that of the packing. */
  double coverTotal() {
    return cover.stream().mapToDouble(part -> part).sum();
  }

  private static List<List<CostFunction>> costs(List<Machines> offers) {
    return offers.stream().map(Analysis::costs).toList();
  }

  private static List<CostFunction> costs(Machines machines) {
    return machines.list().stream().map(MachineSpec::cost).toList();
  }

  private static List<List<CostFunction>> defaultOffers(TiledQuery tiled) {
    if (tiled.machines().size() == Machines.MAX_MACHINES) {
      return List.of();
    }
    List<CostFunction> sorted = new ArrayList<>(costs(tiled.machines()));
    sorted.sort(Comparator.comparingDouble(cost -> cost.capacity(tiled.boxBound())));
    return Stream.of(sorted.get(sorted.size() - 1), sorted.get(0))
        .distinct()
        .map(List::of)
        .toList();
  }

  private static Purchase purchase(
      TiledQuery tiled, TilingStrategy strategy, List<CostFunction> added) {
    List<MachineSpec> all = new ArrayList<>();
    Stream.concat(costs(tiled.machines()).stream(), added.stream())
        .forEachOrdered(cost -> all.add(new MachineSpec("m" + all.size(), cost)));
    TilingProblem larger = TilingProblem.of(tiled.problem().workload(), new Machines(all));
    // New machines may always stay idle, whatever the strategy would do with them.
    double load = Math.min(tiled.load(), larger.load(strategy.tile(larger)));
    double saving = load == tiled.load() ? 0 : 1 - load / tiled.load();
    return new Purchase(added, load, Bounds.boxBound(larger.workload(), larger.machines()), saving);
  }
}
