package io.hyperrect.internal.model;

import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.apache.commons.math3.optim.linear.LinearConstraint;
import org.apache.commons.math3.optim.linear.LinearConstraintSet;
import org.apache.commons.math3.optim.linear.LinearObjectiveFunction;
import org.apache.commons.math3.optim.linear.NonNegativeConstraint;
import org.apache.commons.math3.optim.linear.PivotSelectionRule;
import org.apache.commons.math3.optim.linear.Relationship;
import org.apache.commons.math3.optim.linear.SimplexSolver;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;

/** Fractional vertex covers and edge packings. By duality the two optima have the same total. */
public final class LinearPrograms {
  private LinearPrograms() {}

  /** A least v ≥ 0, by dimension, whose sum over the dimensions of each atom is at least 1. */
  public static List<Double> minimumVertexCover(QueryShape shape) {
    Kernel kernel = kernel(shape);
    // In z = 1 - v the origin is feasible, so the simplex method needs no first phase.
    List<LinearConstraint> constraints = new ArrayList<>();
    for (int term = 0; term < kernel.terms(); term++) {
      int[] dimensions = kernel.dimensionsOf(term);
      constraints.add(atMost(dimensions, kernel.dimensions(), dimensions.length - 1));
    }
    for (int dimension = 0; dimension < kernel.dimensions(); dimension++) {
      constraints.add(atMost(new int[] {dimension}, kernel.dimensions(), 1));
    }
    double[] slack = maximise(ones(kernel.dimensions()), constraints);
    double[] cover = new double[shape.dimensions()];
    for (int dimension = 0; dimension < slack.length; dimension++) {
      cover[kernel.originalDimension(dimension)] = clean(1 - slack[dimension]);
    }
    return toList(cover);
  }

  /** A greatest u ≥ 0, by atom, whose sum over the atoms of each dimension is at most 1. */
  public static List<Double> maximumEdgePacking(QueryShape shape) {
    Kernel kernel = kernel(shape);
    return toList(packing(kernel, ones(kernel.terms()), shape.atoms().size()));
  }

  /** The edge packing with the greatest Σ gain · u, each term's part on its largest atom. */
  static double[] packing(Kernel kernel, double[] gains, int atoms) {
    List<LinearConstraint> constraints = new ArrayList<>();
    for (int dimension = 0; dimension < kernel.dimensions(); dimension++) {
      constraints.add(atMost(kernel.termsOf(dimension), kernel.terms(), 1));
    }
    double[] byTerm = maximise(gains, constraints);
    double[] packing = new double[atoms];
    for (int term = 0; term < byTerm.length; term++) {
      packing[kernel.largestAtom(term)] = clean(byTerm[term]);
    }
    return packing;
  }

  private static double[] maximise(double[] gains, List<LinearConstraint> constraints) {
    // These programs are highly degenerate, and Bland's rule cannot cycle on them.
    return new SimplexSolver(1e-9, 10, 1e-9)
        .optimize(
            new LinearObjectiveFunction(gains, 0),
            new LinearConstraintSet(constraints),
            GoalType.MAXIMIZE,
            new NonNegativeConstraint(true),
            PivotSelectionRule.BLAND)
        .getPoint();
  }

  private static LinearConstraint atMost(int[] members, int unknowns, double limit) {
    double[] coefficients = new double[unknowns];
    for (int member : members) {
      coefficients[member] = 1;
    }
    return new LinearConstraint(coefficients, Relationship.LEQ, limit);
  }

  private static Kernel kernel(QueryShape shape) {
    return new Kernel(new Workload(shape, Collections.nCopies(shape.atoms().size(), 1.0)));
  }

  private static double[] ones(int length) {
    double[] ones = new double[length];
    Arrays.fill(ones, 1);
    return ones;
  }

  private static double clean(double value) {
    return value < 1e-9 ? 0 : value;
  }

  public static List<Double> toList(double[] values) {
    return Arrays.stream(values).boxed().toList();
  }
}
