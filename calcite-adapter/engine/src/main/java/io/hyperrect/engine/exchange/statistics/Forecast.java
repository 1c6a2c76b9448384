package io.hyperrect.engine.exchange.statistics;

import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import java.util.List;
import java.util.stream.IntStream;

/** What each machine is expected to receive under one tiling. The planners fill the arrays. */
public record Forecast(double[] rows, double[] bytes) {
  /** Nothing for any machine. */
  public Forecast(int machines) {
    this(new double[machines], new double[machines]);
  }

  /** The load model's forecast: a box meets its share of each atom. */
  public static Forecast ofShares(QueryShape shape, List<AtomStatistics> atoms, Tiling tiling) {
    Forecast forecast = new Forecast(tiling.machines());
    for (int machine = 0; machine < tiling.machines(); machine++) {
      Box box = tiling.box(machine);
      for (int atom = 0; box != null && atom < atoms.size(); atom++) {
        forecast.addShare(machine, atoms.get(atom), box.share(shape.atoms().get(atom)));
      }
    }
    return forecast;
  }

  /** Gives a machine this fraction of an atom's rows. */
  public void addShare(int machine, AtomStatistics atom, double share) {
    rows[machine] += share * (double) atom.rows();
    bytes[machine] += share * (double) atom.bytes();
  }

  /** The largest cost on any machine. */
  public double load(Machines machines) {
    return IntStream.range(0, bytes.length)
        .mapToDouble(machine -> machines.get(machine).cost().cost(bytes[machine]))
        .max()
        .orElseThrow();
  }
}
