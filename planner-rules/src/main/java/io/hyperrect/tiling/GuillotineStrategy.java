package io.hyperrect.tiling;

import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tiles any shape, with any sizes, by recursive cuts that aim at each machine's ideal box.
 *
 * <p>Machines are sorted by the volume of their ideal box. {@link CutSearch} chooses a tree of
 * cuts, and {@link CutTree} levels its loads. A weak machine can cost more in awkward shapes than
 * it carries, so this is repeated without the weakest, for as long as the box bound of those that
 * remain is below the best load. If that load is still far from the bound, {@link CutAnnealing}
 * goes on from the first tree. The search is limited by counted work, never by the clock, so that a
 * problem always gets the same tiling.
 */
final class GuillotineStrategy implements TilingStrategy {
  /** The weakest machines are not worth a cut if together they could carry less than this. */
  private static final double NEGLIGIBLE_VOLUME = 1e-5;

  /** No further tree is tried once a load is within this factor of the bound. */
  private static final double GOOD_ENOUGH = 1.0005;

  /** Multiplications, roughly, after which no further tree is tried. */
  private static final long WORK_LIMIT = 20_000_000;

  /**
   * A smaller input gets that part of the limits, since the search would take longer than a better
   * tiling could save. It gets no less than {@link #LEAST_SHARE}, which is enough for a few atoms.
   */
  private static final double FULL_SEARCH_BYTES = 1e6;

  private static final double LEAST_SHARE = 0.1;

  /** The multiplications that the quick rule spends on a box, besides pricing it. */
  private static final int OVERHEAD = 20;

  /** A load within this factor of the bound is not worth the annealing. */
  private static final double NEAR_ENOUGH = 1.025;

  /** The annealing prices this many boxes, times the cube of the number of machines. */
  private static final long ANNEALED_BOXES = 20;

  /** Multiplications, roughly, that the annealing may take. */
  private static final long ANNEALING_LIMIT = 3_000_000;

  /** How many dimensions are tried as the one to leave whole. Each takes a box bound. */
  private static final int DIMENSIONS_TRIED = 2;

  @Override
  public String name() {
    return "guillotine";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    if (problem.isTrivial()) {
      return problem.undivided(name());
    }
    BoxCosts costs = problem.costs();
    int[] order = worthwhileMachines(costs, problem.machines().size());
    double share =
        Math.min(1, Math.max(LEAST_SHARE, problem.workload().totalSize() / FULL_SEARCH_BYTES));
    Tiling tiling = lay(problem, bestTree(costs, order, share));
    BoxCosts.Ideal ideal = costs.ideal(order);
    double load = problem.load(tiling);
    BoxCosts narrower =
        load <= ideal.bound() * GOOD_ENOUGH ? null : withFewerCuts(problem, costs, order, ideal);
    if (narrower == null) {
      return tiling;
    }
    Tiling other = lay(problem, bestTree(narrower, order, share));
    return problem.load(other) < load * (1 - 1e-9) ? other : tiling;
  }

  private Tiling lay(TilingProblem problem, CutTree tree) {
    Box[] boxes = new Box[problem.machines().size()];
    tree.lay(Box.whole(problem.dimensions()), boxes);
    return new Tiling(name(), Arrays.asList(boxes));
  }

  /**
   * The costs with one dimension left whole that the ideal boxes cut, if the box bound is no worse
   * for it. So it is with an even cycle of equal atoms, whose ideal boxes are not unique. Boxes
   * that cut fewer dimensions fit together better.
   */
  private static @Nullable BoxCosts withFewerCuts(
      TilingProblem problem, BoxCosts costs, int[] order, BoxCosts.Ideal ideal) {
    Workload workload = problem.workload();
    double[] weakest = ideal.sides()[order.length - 1];
    for (int i = 0; i < Math.min(weakest.length, DIMENSIONS_TRIED); i++) {
      int whole = costs.cubeDimension(i);
      List<List<Integer>> atoms =
          workload.shape().atoms().stream()
              .map(atom -> atom.stream().filter(dimension -> dimension != whole).toList())
              .toList();
      if (weakest[i] < 1 && atoms.stream().noneMatch(List::isEmpty)) {
        Workload rest = new Workload(new QueryShape(problem.dimensions(), atoms), workload.sizes());
        BoxCosts narrower = new ByteCosts(rest, problem.machines());
        if (narrower.bound(order) <= ideal.bound() * GOOD_ENOUGH) {
          return narrower;
        }
      }
    }
    return null;
  }

  private static CutTree bestTree(BoxCosts costs, int[] order, double share) {
    long limit = (long) (share * WORK_LIMIT);
    int effort = OVERHEAD + costs.dimensions() + costs.effort();
    int breadth = (int) Math.min(1024, 2 * limit / ((long) effort * order.length * 10));
    CutTree best =
        new CutTree(costs, new int[] {order[0]}, new int[0], new int[0], new double[] {1});
    double bestLoad = best.equalise();
    double bound = bestLoad;
    Cut first = null;
    long work = 0;
    int step = 1;
    for (int count = order.length; count > 1 && work < limit; count -= step) {
      int[] machines = Arrays.copyOf(order, count);
      BoxCosts.Ideal ideal = costs.ideal(machines);
      if (bestLoad <= ideal.bound() * GOOD_ENOUGH && count < order.length) {
        break;
      }
      bound = Math.min(bound, ideal.bound());
      CutSearch search = new CutSearch(costs, machines, ideal, breadth);
      for (int squarings = 0; squarings <= 4; squarings += 2) {
        CutTree tree = search.search(squarings);
        first = first == null ? tree.toCut() : first;
        double load = tree.equalise();
        if (load < bestLoad * (1 - 1e-9)) {
          bestLoad = load;
          best = tree;
        }
        if (bestLoad <= ideal.bound() * GOOD_ENOUGH
            || work + search.evaluations() * effort > 2 * limit) {
          break;
        }
      }
      work += (search.evaluations() + 1000L * count) * effort;
      step = Math.max(1, (order.length - count) / 2);
    }
    if (first == null || bestLoad <= bound * NEAR_ENOUGH) {
      return best;
    }
    long boxes =
        Math.min(
            (long) (share * ANNEALING_LIMIT) / effort,
            ANNEALED_BOXES * order.length * order.length * order.length);
    CutTree annealed = CutTree.of(costs, CutAnnealing.improve(costs, first, boxes));
    return annealed.equalise() < bestLoad * (1 - 1e-9) ? annealed : best;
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
