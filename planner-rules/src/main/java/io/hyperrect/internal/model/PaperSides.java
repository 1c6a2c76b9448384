package io.hyperrect.internal.model;

import io.hyperrect.model.Bounds;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The side lengths that the paper gives each machine before they are packed, as fractions of the
 * cube's. Their volumes sum to 1, and no side shrinks as a machine grows stronger. C stands for a
 * machine's capacity at the lower bound. Shapes are recognised without their dominated dimensions,
 * which are never cut.
 *
 * @param sides for each machine, by dimension
 */
public record PaperSides(Rule rule, List<List<Double>> sides) {
  /** Which of the paper's results gave the sides. */
  public enum Rule {
    /** Any shape with one size m: (C / m)^v_i for a minimum vertex cover v. */
    EQUAL_SIZES,
    /** The Cartesian product: min(C / M_j, 1) in the dimension of atom j. */
    PRODUCT,
    /** The binary join and the star: C / max M_j in the shared dimension. */
    STAR,
    /** The triangle, with its small, medium and big machines. */
    TRIANGLE,
    /** The case that the paper leaves open: every atom is taken to be as large as the largest. */
    AS_IF_EQUAL
  }

  /** The sides for a workload that is not empty. */
  public static PaperSides of(Workload workload, Machines machines) {
    if (workload.largestSize() == 0) {
      throw new IllegalArgumentException("there are no sides when every atom is empty");
    }
    Kernel kernel = new Kernel(workload);
    Rule rule = rule(workload, kernel);
    if (rule == Rule.EQUAL_SIZES || rule == Rule.AS_IF_EQUAL) {
      return new PaperSides(rule, fromCover(workload, machines));
    }
    double[] sizes = new double[kernel.terms()];
    Arrays.setAll(sizes, term -> workload.sizes().get(kernel.largestAtom(term)));
    double bound = Bounds.lowerBound(workload, machines);
    List<List<Double>> all = new ArrayList<>();
    for (MachineSpec machine : machines.list()) {
      double capacity = machine.cost().capacity(bound);
      double[] sides = new double[workload.shape().dimensions()];
      Arrays.fill(sides, 1);
      for (int dimension = 0; dimension < kernel.dimensions(); dimension++) {
        double side =
            rule == Rule.TRIANGLE
                ? triangleSide(kernel.termsOf(dimension), sizes, capacity)
                : capacity / sizes[kernel.termsOf(dimension)[0]];
        sides[kernel.originalDimension(dimension)] = Math.min(1, side);
      }
      all.add(LinearPrograms.toList(sides));
    }
    return new PaperSides(rule, List.copyOf(all));
  }

  private static Rule rule(Workload workload, Kernel kernel) {
    boolean equal = true;
    double largest = workload.largestSize();
    for (double size : workload.sizes()) {
      equal &= size == largest || size == 0;
    }
    int arities = 0;
    for (int term = 0; term < kernel.terms(); term++) {
      arities += kernel.dimensionsOf(term).length;
    }
    if (equal) {
      return Rule.EQUAL_SIZES;
    }
    if (arities == kernel.terms()) {
      return kernel.dimensions() == 1 ? Rule.STAR : Rule.PRODUCT;
    }
    boolean triangle = kernel.dimensions() == 3 && kernel.terms() == 3;
    for (int term = 0; term < kernel.terms(); term++) {
      triangle &= kernel.dimensionsOf(term).length == 2;
    }
    return triangle ? Rule.TRIANGLE : Rule.AS_IF_EQUAL;
  }

  /**
   * With M_1 ≥ M_2 ≥ M_3 the sides are (f_x, f_y, f_z) for a small machine, (f_x, f_y, 1) for a
   * medium one and (1, C / M_1, 1) for a big one, where f = √(C · opposite / (adjacent ·
   * adjacent)). The caller's cap at 1 gives the first two. A machine is big once f_x passes 1,
   * which is just when C / M_1 passes f_y; only y lies opposite the smallest atom.
   */
  private static double triangleSide(int[] adjacent, double[] sizes, double capacity) {
    double one = sizes[adjacent[0]];
    double other = sizes[adjacent[1]];
    double opposite = sizes[3 - adjacent[0] - adjacent[1]];
    double side = Math.sqrt(capacity / one * opposite / other);
    return opposite <= Math.min(one, other)
        ? Math.max(side, capacity / Math.max(one, other))
        : side;
  }

  private static List<List<Double>> fromCover(Workload workload, Machines machines) {
    List<List<Integer>> atoms = new ArrayList<>();
    for (int atom = 0; atom < workload.sizes().size(); atom++) {
      if (workload.sizes().get(atom) > 0) {
        atoms.add(workload.shape().atoms().get(atom));
      }
    }
    List<Double> cover =
        LinearPrograms.minimumVertexCover(new QueryShape(workload.shape().dimensions(), atoms));
    double total = 0;
    for (double part : cover) {
      total += part;
    }
    double size = workload.largestSize();
    double bound = Bounds.equalSizeBound(size, total, machines);
    List<List<Double>> all = new ArrayList<>();
    for (MachineSpec machine : machines.list()) {
      double share = Math.min(1, machine.cost().capacity(bound) / size);
      double[] sides = new double[cover.size()];
      Arrays.setAll(sides, dimension -> Math.pow(share, cover.get(dimension)));
      all.add(LinearPrograms.toList(sides));
    }
    return List.copyOf(all);
  }
}
