package io.hyperrect.tiling;

import io.hyperrect.internal.model.Kernel;
import java.util.Arrays;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * The classic HyperCube: the best grid of equal cells, with a whole number of shares in each
 * dimension, on the machines that pay the least for a cell.
 */
final class HypercubeStrategy implements TilingStrategy {
  @Override
  public String name() {
    return "hypercube";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    Tiling grid = problem.isTrivial() ? null : tileBelow(problem, Double.MAX_VALUE);
    return grid == null ? problem.undivided(name()) : grid;
  }

  /** The best grid if its load is below the ceiling, which shortens the search, or else null. */
  @Nullable Tiling tileBelow(TilingProblem problem, double ceiling) {
    Kernel kernel = new Kernel(problem.workload());
    GridSearch search = new GridSearch(kernel, problem.machines());
    int[] shares = search.sharesBelow(ceiling);
    if (shares == null) {
      return null;
    }
    int cells = 1;
    for (int share : shares) {
      cells *= share;
    }
    Box[] boxes = new Box[problem.machines().size()];
    Integer[] order = new Integer[boxes.length];
    Arrays.setAll(order, machine -> machine);
    double bytes = problem.bytes(cell(problem, kernel, shares, 0));
    Arrays.sort(
        order, Comparator.comparingDouble(m -> problem.machines().get(m).cost().cost(bytes)));
    for (int cell = 0; cell < cells; cell++) {
      boxes[order[cell]] = cell(problem, kernel, shares, cell);
    }
    String note = search.wasExhaustive() ? "" : "the best grid that a limited search found";
    return new Tiling(name(), Arrays.asList(boxes), note);
  }

  private static Box cell(TilingProblem problem, Kernel kernel, int[] shares, int number) {
    Box box = Box.whole(problem.dimensions());
    int rest = number;
    for (int dimension = 0; dimension < shares.length; dimension++) {
      int share = shares[dimension];
      if (share > 1) {
        long place = rest % share;
        rest /= share;
        box =
            box.with(
                kernel.originalDimension(dimension),
                (int) (place * Box.SPACE / share),
                (int) ((place + 1) * Box.SPACE / share));
      }
    }
    return box;
  }
}
