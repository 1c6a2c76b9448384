package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.engine.exchange.statistics.Forecast;
import io.hyperrect.model.Machines;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** What some residual queries would put on each machine, by the sample. */
public final class Trial {
  private final Machines machines;
  private final List<Residual> residuals;
  private final List<Forecast> forecasts = new ArrayList<>();
  private final double[] bytes;

  /** How unsure each machine's bytes are, from sampling and from hashing on private dimensions. */
  private final double[] variances;

  Trial(List<Subquery> subqueries, List<Residual> residuals, Machines machines, Estimate estimate) {
    this.machines = machines;
    this.residuals = residuals;
    bytes = new double[machines.size()];
    variances = new double[machines.size()];
    for (int index = 0; index < residuals.size(); index++) {
      Subquery subquery = subqueries.get(index);
      Forecast forecast = new Forecast(machines.size());
      for (int atom = 0; atom < subquery.parts().size(); atom++) {
        AtomPart part = subquery.parts().get(atom);
        Residual residual = residuals.get(index);
        add(
            part,
            subquery.dimensionsOf(atom),
            residual.tiling(),
            estimate.shares(part, residual),
            forecast);
      }
      forecasts.add(forecast);
      Arrays.setAll(bytes, machine -> bytes[machine] + forecast.bytes()[machine]);
    }
  }

  public List<Residual> residuals() {
    return residuals;
  }

  /** One for each residual. */
  public List<Forecast> forecasts() {
    return forecasts;
  }

  /** The largest load, if each machine receives so many standard deviations more than expected. */
  double load(double deviations) {
    double largest = 0;
    for (int machine = 0; machine < bytes.length; machine++) {
      double received = Math.max(0, bytes[machine] + deviations * Math.sqrt(variances[machine]));
      largest = Math.max(largest, machines.get(machine).cost().cost(received));
    }
    return largest;
  }

  private void add(
      AtomPart part, List<Integer> dimensions, Tiling tiling, double[] shares, Forecast forecast) {
    AtomStatistics atom = part.atom();
    List<Integer> own = dimensions.stream().filter(dimension -> !part.has(dimension)).toList();
    for (int machine = 0; machine < bytes.length && atom.rows() > 0; machine++) {
      Box box = tiling.box(machine);
      if (box != null) {
        double keyed = shares[machine];
        double side = box.share(own);
        forecast.addShare(machine, atom, keyed * side);
        double sampling =
            side * side * keyed * Math.max(0, 1 - keyed) * (atom.keySample().stride() - 1);
        double hashing = keyed * side * (1 - side);
        variances[machine] +=
            (sampling + hashing) * Math.pow((double) atom.bytes(), 2) / (double) atom.rows();
      }
    }
  }
}
