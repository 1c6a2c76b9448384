package io.hyperrect.tiling;

import io.hyperrect.internal.model.Kernel;
import io.hyperrect.internal.model.LargestBoxes;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.List;

/**
 * The costs of the load model: each machine pays for the bytes that its box is expected to meet.
 */
final class ByteCosts implements BoxCosts {
  private final Kernel kernel;
  private final LargestBoxes largestBoxes;
  private final CostFunction[] functions;

  ByteCosts(Workload workload, Machines machines) {
    kernel = new Kernel(workload);
    largestBoxes = new LargestBoxes(kernel);
    functions = new CostFunction[machines.size()];
    for (int machine = 0; machine < functions.length; machine++) {
      functions[machine] = machines.get(machine).cost();
    }
  }

  @Override
  public int dimensions() {
    return kernel.dimensions();
  }

  @Override
  public int cubeDimension(int dimension) {
    return kernel.originalDimension(dimension);
  }

  @Override
  public double load(int machine, double[] sides) {
    double volume = 1;
    for (double side : sides) {
      volume *= side;
    }
    return functions[machine].cost(kernel.bytes(sides), volume);
  }

  @Override
  public int effort() {
    int effort = 0;
    for (int term = 0; term < kernel.terms(); term++) {
      effort += kernel.dimensionsOf(term).length;
    }
    return effort;
  }

  @Override
  public double bound(int[] machines) {
    List<CostFunction> used = new ArrayList<>();
    for (int machine : machines) {
      used.add(functions[machine]);
    }
    return largestBoxes.bound(used);
  }

  @Override
  public double[] largestBox(int machine, double load) {
    return largestBoxes.sides(functions[machine].capacity(load));
  }

  @Override
  public Ideal ideal(int[] machines) {
    double bound = bound(machines);
    double[][] sides = new double[machines.length][];
    for (int i = 0; i < sides.length; i++) {
      sides[i] = largestBoxes.sides(functions[machines[i]], bound);
    }
    return new Ideal(bound, sides);
  }
}
