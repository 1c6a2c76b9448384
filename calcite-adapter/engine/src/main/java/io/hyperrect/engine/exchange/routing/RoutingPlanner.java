package io.hyperrect.engine.exchange.routing;

import io.hyperrect.engine.exchange.dense.DenseInputs;
import io.hyperrect.engine.exchange.dense.DensePlanner;
import io.hyperrect.engine.exchange.skew.Residual;
import io.hyperrect.engine.exchange.skew.SkewPlanner;
import io.hyperrect.engine.exchange.skew.Trial;
import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.Forecast;
import io.hyperrect.engine.exchange.statistics.RoutingOptions;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.rel.JoinSpec;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Partition;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategy;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Makes a join's routing plan: with bitmaps if its input is dense, and otherwise by hashing. */
public final class RoutingPlanner {
  private RoutingPlanner() {}

  /**
   * The plan for the atoms that these statistics describe. It is the same whenever they are.
   *
   * @param atoms for each atom, the merged statistics of all its senders
   */
  public static RoutingPlan plan(
      JoinSpec spec, List<AtomStatistics> atoms, Machines machines, TilingStrategy strategy) {
    QueryShape shape = spec.shape();
    List<Double> sizes = atoms.stream().map(atom -> (double) atom.bytes()).toList();
    TilingProblem problem = TilingProblem.of(new Workload(shape, sizes), machines);
    DensePlanner.Layout dense = DensePlanner.plan(spec, atoms, problem, strategy);
    if (dense != null) {
      return assemble(
          atoms,
          dense.sizes(),
          dense.inputs(),
          List.of(Residual.whole(dense.tiling())),
          List.of(dense.forecast()));
    }
    Tiling tiling = strategy.tile(problem);
    Partition.check(problem, tiling);
    Trial skewed = SkewPlanner.plan(atoms, problem, tiling, strategy);
    if (skewed != null) {
      return assemble(atoms, sizes, DenseInputs.NONE, skewed.residuals(), skewed.forecasts());
    }
    return assemble(
        atoms,
        sizes,
        DenseInputs.NONE,
        List.of(Residual.whole(tiling)),
        List.of(Forecast.ofShares(shape, atoms, tiling)));
  }

  private static RoutingPlan assemble(
      List<AtomStatistics> atoms,
      List<Double> sizes,
      DenseInputs dense,
      List<Residual> residuals,
      List<Forecast> forecasts) {
    List<PlannedTask> tasks = new ArrayList<>();
    for (int residual = 0; residual < residuals.size(); residual++) {
      Tiling tiling = residuals.get(residual).tiling();
      Forecast forecast = forecasts.get(residual);
      for (int machine = 0; machine < tiling.machines(); machine++) {
        Box box = tiling.box(machine);
        if (box != null) {
          tasks.add(
              new PlannedTask(
                  machine, residual, box, forecast.rows()[machine], forecast.bytes()[machine]));
        }
      }
    }
    RoutingOptions options = atoms.get(0).options();
    return new RoutingPlan(
        options.seed(),
        options.spread(),
        IntStream.range(0, atoms.size())
            .mapToObj(atom -> new RoutingPlan.AtomSize(atoms.get(atom).rows(), sizes.get(atom)))
            .toList(),
        dense,
        residuals,
        tasks);
  }
}
