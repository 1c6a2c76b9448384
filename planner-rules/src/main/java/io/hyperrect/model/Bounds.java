package io.hyperrect.model;

import io.hyperrect.internal.model.EqualSizeCurve;
import io.hyperrect.internal.model.Kernel;
import io.hyperrect.internal.model.LargestBoxes;
import io.hyperrect.internal.model.LinearPrograms;
import io.hyperrect.internal.model.PackingCurve;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Bounds on the load of a one-round join, in the machines' cost units. M_j is the size of atom j,
 * and g*_c(L) the {@linkplain CostFunction#capacity capacity} of machine c. Empty atoms cost
 * nothing and take no part.
 */
public final class Bounds {
  private Bounds() {}

  /**
   * The paper's lower bound L* for any one-round algorithm: the least L with Σ_c min_u Π_j (g*_c(L)
   * / M_j)^u_j ≥ 1, where u ranges over the fractional edge packings.
   */
  public static double lowerBound(Workload workload, Machines machines) {
    if (machines.size() == 1 || workload.largestSize() == 0) {
      return machines.get(0).cost().cost(workload.largestSize());
    }
    return new PackingCurve(workload).leastLoad(costs(machines));
  }

  /** For each machine the edge packing, by atom, that attains the minimum in the lower bound. */
  public static List<List<Double>> lowerBoundPackings(Workload workload, Machines machines) {
    if (workload.largestSize() == 0) {
      return Collections.nCopies(
          machines.size(), Collections.nCopies(workload.sizes().size(), 0.0));
    }
    PackingCurve curve = new PackingCurve(workload);
    double bound = curve.leastLoad(costs(machines));
    List<List<Double>> packings = new ArrayList<>();
    for (MachineSpec machine : machines.list()) {
      double logBytes = curve.logCapacity(machine.cost(), bound);
      packings.add(LinearPrograms.toList(curve.touching(logBytes).solution()));
    }
    return List.copyOf(packings);
  }

  /**
   * The box bound, for any tiling: the least L at which the largest boxes that the machines can
   * afford, with all atoms charged together, have total volume 1. It lies between the lower bound
   * and, for linear machines, that times the number of atoms.
   */
  public static double boxBound(Workload workload, Machines machines) {
    if (machines.size() == 1 || workload.largestSize() == 0) {
      return machines.get(0).cost().cost(workload.totalSize());
    }
    return new LargestBoxes(new Kernel(workload)).bound(costs(machines));
  }

  /**
   * The paper's bound for atoms of one size m: the least L with Σ_c g*_c(L)^t ≥ m^t, which is m /
   * ‖w‖_t for linear machines. With t the total of an edge packing it is a lower bound. With t the
   * total of a vertex cover it is the upper bound, which the packing algorithm reaches for each
   * atom up to a constant. The best packing and the best cover give the same value.
   */
  public static double equalSizeBound(double size, double total, Machines machines) {
    if (!(size >= 0 && total >= 1 - 1e-9)) {
      throw new IllegalArgumentException("the size must be at least 0, and the total at least 1");
    }
    return size == 0 ? 0 : new EqualSizeCurve(size, total).leastLoad(costs(machines));
  }

  /** The norm ‖w‖_t = (Σ_c w_c^t)^(1/t) of the machines' weights. */
  public static double norm(Machines machines, double index) {
    double largest = 0;
    for (MachineSpec machine : machines.list()) {
      largest = Math.max(largest, machine.weight());
    }
    double sum = 0;
    for (MachineSpec machine : machines.list()) {
      sum += Math.pow(machine.weight() / largest, index);
    }
    return largest * Math.pow(sum, 1 / index);
  }

  private static List<CostFunction> costs(Machines machines) {
    List<CostFunction> costs = new ArrayList<>();
    for (MachineSpec machine : machines.list()) {
      costs.add(machine.cost());
    }
    return costs;
  }
}
