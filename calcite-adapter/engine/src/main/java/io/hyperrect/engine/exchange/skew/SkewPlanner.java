package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.Forecast;
import io.hyperrect.engine.exchange.statistics.RoutingOptions;
import io.hyperrect.engine.runtime.Optimization;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the least loaded of several ways to run a join on skewed keys: the plain tiling, that
 * tiling with the keys {@linkplain Placement dealt out} between its cuts, and residual queries for
 * ever lighter {@linkplain Splitter heavy keys}. Each is judged by a {@link Trial} on the sample,
 * and the plain one stays unless another is better beyond doubt.
 *
 * <p>Residual queries are from Beame, Koutris and Suciu, "Skew in Parallel Query Processing".
 */
public final class SkewPlanner {
  /** With fewer rows in all atoms there is no load to speak of. */
  private static final int LEAST_ROWS = 512;

  /** The fractions of a box's side that a light key may fill, in the order tried. */
  private static final double[] TOLERANCES = {1, 0.5, 0.25, 0.125};

  /** No more keys are set apart once the load is within this factor of the ideal one. */
  private static final double BALANCED = 1.06;

  /** A plan must be better by this factor to replace a simpler one. */
  private static final double WORTHWHILE = 1.015;

  /** Hashing that is within this factor of the model's load is left alone. */
  private static final double EVEN = 1.04;

  /** A key is frequent from this fraction of an atom's rows for each machine. */
  private static final double FREQUENT = 1.0 / 16;

  private static final double DEVIATIONS = 2;

  /** When every key is heavy, each residual gets this many machines, so that it is really cut. */
  private static final int TEST_MACHINES = 3;

  private final Subquery whole;
  private final Machines machines;
  private final ResidualTiler tiler;
  private final Splitter splitter;
  private final Estimate estimate;

  private SkewPlanner(Subquery whole, Machines machines, TilingStrategy strategy) {
    this.whole = whole;
    this.machines = machines;
    Map<Integer, List<HeavyKey>> candidates = Candidates.of(whole);
    tiler = new ResidualTiler(machines, strategy);
    splitter = new Splitter(whole, candidates, machines);
    double rows =
        whole.parts().stream().mapToLong(part -> part.atom().rows()).average().orElseThrow();
    boolean frequent =
        candidates.values().stream()
            .anyMatch(keys -> (double) keys.get(0).rows() >= FREQUENT * rows / machines.size());
    estimate = frequent ? Estimate.BY_ROWS : Estimate.BY_COLUMNS;
  }

  /**
   * The best plan, or null if hashing spreads the keys as the model assumes.
   *
   * @param plain the strategy's tiling for the problem
   */
  public static @Nullable Trial plan(
      List<AtomStatistics> atoms, TilingProblem problem, Tiling plain, TilingStrategy strategy) {
    RoutingOptions options = atoms.get(0).options();
    if (!options.uses(Optimization.SKEW_HANDLING)) {
      return null;
    }
    Machines machines = problem.machines();
    QueryShape shape = problem.workload().shape();
    Subquery whole = Subquery.whole(shape, atoms);
    if (!options.uses(Optimization.LIGHT_KEYS)) {
      return new SkewPlanner(whole, machines, strategy).everyKeyHeavy(plain);
    }
    if (atoms.stream().mapToLong(AtomStatistics::rows).sum() < LEAST_ROWS) {
      return null;
    }
    double modelLoad = Forecast.ofShares(shape, atoms, plain).load(machines);
    Trial hashed =
        new Trial(List.of(whole), List.of(Residual.whole(plain)), machines, Estimate.BY_COLUMNS);
    return hashed.load(-DEVIATIONS) <= EVEN * modelLoad
        ? null
        : new SkewPlanner(whole, machines, strategy).best(plain, modelLoad);
  }

  private Trial best(Tiling plain, double modelLoad) {
    Trial best = place(List.of(whole), List.of(plain));
    if (estimate == Estimate.BY_ROWS && best.load(0) > BALANCED * modelLoad) {
      best = withHeavyKeys(best);
    }
    Trial hashed = new Trial(List.of(whole), List.of(Residual.whole(plain)), machines, estimate);
    return WORTHWHILE * best.load(DEVIATIONS) < hashed.load(-DEVIATIONS) ? best : hashed;
  }

  private Trial withHeavyKeys(Trial unsplit) {
    Splitter.Division division = splitter.divide(List.of(whole));
    Trial best = unsplit;
    for (double tolerance : TOLERANCES) {
      Splitter.Division finer = splitter.refine(division, tolerance);
      if (finer.subqueries().equals(division.subqueries())) {
        continue;
      }
      division = finer;
      double ideal = division.budgets().load();
      // Setting more keys apart only raises the ideal load.
      if (WORTHWHILE * ideal >= best.load(0)) {
        break;
      }
      Trial trial = place(division.subqueries(), tiler.tile(division.subqueries()));
      if (WORTHWHILE * trial.load(DEVIATIONS) < best.load(DEVIATIONS)) {
        best = trial;
      }
      if (best.load(0) <= BALANCED * ideal) {
        break;
      }
    }
    return best;
  }

  private Trial everyKeyHeavy(Tiling plain) {
    List<Subquery> subqueries = splitter.everyKey(whole);
    List<Tiling> tilings = new ArrayList<>();
    for (Subquery subquery : subqueries) {
      double[] budgets = new double[machines.size()];
      for (int i = 0; i < TEST_MACHINES; i++) {
        budgets[(tilings.size() + i) % budgets.length] = subquery.totalBytes() + 1;
      }
      tilings.add(subquery.fixedCount() == 0 ? plain : tiler.tile(subquery, budgets));
    }
    return place(subqueries, tilings);
  }

  private Trial place(List<Subquery> subqueries, List<Tiling> tilings) {
    List<Residual> residuals =
        IntStream.range(0, subqueries.size())
            .mapToObj(index -> Placement.of(subqueries.get(index), tilings.get(index)))
            .toList();
    return new Trial(subqueries, residuals, machines, estimate);
  }
}
