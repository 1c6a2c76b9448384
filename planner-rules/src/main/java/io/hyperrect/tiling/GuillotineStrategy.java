package io.hyperrect.tiling;

import java.util.Arrays;
import java.util.Comparator;

/**
 * Tiles any shape, with any sizes, by recursive cuts that aim at each machine's ideal box.
 *
 * <p>Machines are sorted by the volume of their ideal box. {@link CutSearch} chooses a tree of
 * cuts, and {@link CutTree} levels its loads. A weak machine can cost more in awkward shapes than
 * it carries, so this is repeated without the weakest, for as long as the box bound of those that
 * remain is below the best load. The search is limited by counted work, never by the clock, so that
 * a problem always gets the same tiling.
 */
final class GuillotineStrategy implements TilingStrategy {
  /** The weakest machines are not worth a cut if together they could carry less than this. */
  private static final double NEGLIGIBLE_VOLUME = 1e-5;

  /** No further tree is tried once a load is within this factor of the bound. */
  private static final double GOOD_ENOUGH = 1.0005;

  /** Multiplications, roughly, after which no further tree is tried. */
  private static final long WORK_LIMIT = 20_000_000;

  /** The multiplications that the quick rule spends on a box, besides pricing it. */
  private static final int OVERHEAD = 20;

  @Override
  public String name() {
    return "guillotine";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    if (problem.isTrivial()) {
      return problem.undivided(name());
    }
    Box[] boxes = new Box[problem.machines().size()];
    bestTree(problem.costs(), boxes.length).lay(Box.whole(problem.dimensions()), boxes);
    return new Tiling(name(), Arrays.asList(boxes));
  }

  private static CutTree bestTree(BoxCosts costs, int machineCount) {
    int[] order = worthwhileMachines(costs, machineCount);
    int effort = OVERHEAD + costs.dimensions() + costs.effort();
    int breadth = (int) Math.min(1024, 2 * WORK_LIMIT / ((long) effort * order.length * 10));
    CutTree best =
        new CutTree(costs, new int[] {order[0]}, new int[0], new int[0], new double[] {1});
    double bestLoad = best.equalise();
    long work = 0;
    int step = 1;
    for (int count = order.length; count > 1 && work < WORK_LIMIT; count -= step) {
      int[] machines = Arrays.copyOf(order, count);
      BoxCosts.Ideal ideal = costs.ideal(machines);
      if (bestLoad <= ideal.bound() * GOOD_ENOUGH && count < order.length) {
        break;
      }
      CutSearch search = new CutSearch(costs, machines, ideal, breadth);
      for (int squarings = 0; squarings <= 4; squarings += 2) {
        CutTree tree = search.search(squarings);
        double load = tree.equalise();
        if (load < bestLoad * (1 - 1e-9)) {
          bestLoad = load;
          best = tree;
        }
        if (bestLoad <= ideal.bound() * GOOD_ENOUGH
            || work + search.evaluations() * effort > 2 * WORK_LIMIT) {
          break;
        }
      }
      work += (search.evaluations() + 1000L * count) * effort;
      step = Math.max(1, (order.length - count) / 2);
    }
    return best;
  }

  /** The machines by ideal volume, largest first, without the negligible ones. */
  private static int[] worthwhileMachines(BoxCosts costs, int machineCount) {
    int[] all = new int[machineCount];
    Integer[] order = new Integer[machineCount];
    for (int machine = 0; machine < machineCount; machine++) {
      all[machine] = machine;
      order[machine] = machine;
    }
    BoxCosts.Ideal ideal = costs.ideal(all);
    double[] volumes = new double[machineCount];
    for (int machine = 0; machine < machineCount; machine++) {
      volumes[machine] = ideal.volume(machine);
    }
    Arrays.sort(order, Comparator.comparingDouble(machine -> -volumes[machine]));
    int count = machineCount;
    double dropped = volumes[order[count - 1]];
    while (count > 1 && dropped < NEGLIGIBLE_VOLUME) {
      count--;
      dropped += volumes[order[count - 1]];
    }
    int[] machines = new int[count];
    for (int i = 0; i < count; i++) {
      machines[i] = order[i];
    }
    return machines;
  }
}
