package io.hyperrect.engine.exchange.skew;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.exchange.statistics.Forecast;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Partition;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tiles several subqueries on one set of machines, each within its {@link Budgets}. */
final class ResidualTiler {
  private static final int MOST_PASSES = 3;
  private static final double GOOD_ENOUGH = 1.02;

  private final Machines machines;
  private final TilingStrategy strategy;

  ResidualTiler(Machines machines, TilingStrategy strategy) {
    this.machines = machines;
    this.strategy = strategy;
  }

  /**
   * A tiling for each subquery. A few boxes seldom fit together as well as their volumes promise,
   * so each pass measures that waste, and the next shares out the machines again to allow for it.
   * The last subquery is tiled once, on what the best pass leaves.
   */
  List<Tiling> tile(List<Subquery> subqueries) {
    Subquery last = subqueries.get(subqueries.size() - 1);
    double[] waste = new double[subqueries.size()];
    Arrays.fill(waste, 1);
    List<Tiling> best = new ArrayList<>();
    Budgets bestRest = null;
    double bestLoad = Double.POSITIVE_INFINITY;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
      Budgets budgets = Budgets.share(subqueries, waste, machines, new double[machines.size()]);
      List<Tiling> tilings = new ArrayList<>();
      Forecast taken = new Forecast(machines.size());
      for (int index = 0; index < subqueries.size() - 1; index++) {
        Tiling tiling = tile(subqueries.get(index), budgets.bytes()[index]);
        tilings.add(tiling);
        double excess =
            charge(subqueries.get(index), tiling, budgets.bytes()[index], taken.bytes());
        waste[index] = Math.max(1, waste[index] * excess);
      }
      Budgets rest = Budgets.share(List.of(last), new double[] {1}, machines, taken.bytes());
      double load = Math.max(rest.load(), taken.load(machines));
      if (bestRest == null || load < bestLoad) {
        best = tilings;
        bestRest = rest;
        bestLoad = load;
      }
      if (load <= GOOD_ENOUGH * budgets.load()) {
        break;
      }
    }
    best.add(tile(last, requireNonNull(bestRest).bytes()[0]));
    return best;
  }

  /** A tiling on the machines that have a budget, with boxes in proportion to it. */
  Tiling tile(Subquery subquery, double[] budgets) {
    int[] used = IntStream.range(0, budgets.length).filter(m -> budgets[m] > 0).toArray();
    double largest = Arrays.stream(budgets).max().orElseThrow();
    List<MachineSpec> budgeted = new ArrayList<>();
    for (int machine : used) {
      double weight = Math.max(1e-9, (budgets[machine] - subquery.everywhereBytes()) / largest);
      budgeted.add(new MachineSpec(machines.get(machine).name(), CostFunction.linear(weight)));
    }
    TilingProblem problem = TilingProblem.of(subquery.workload(), new Machines(budgeted));
    Tiling tiling = strategy.tile(problem);
    Partition.check(problem, tiling);
    List<@Nullable Box> boxes = new ArrayList<>(Collections.nCopies(budgets.length, null));
    for (int i = 0; i < used.length; i++) {
      boxes.set(used[i], tiling.box(i));
    }
    return new Tiling(tiling.strategy(), boxes, tiling.note());
  }

  /** Adds the boxes' bytes to their machines, and returns the largest multiple of a budget. */
  private static double charge(Subquery subquery, Tiling tiling, double[] budgets, double[] taken) {
    double excess = 0;
    for (int machine = 0; machine < taken.length; machine++) {
      Box box = tiling.box(machine);
      if (box != null) {
        double bytes = subquery.bytes(box);
        taken[machine] += bytes;
        excess = Math.max(excess, bytes / budgets[machine]);
      }
    }
    return excess;
  }
}
