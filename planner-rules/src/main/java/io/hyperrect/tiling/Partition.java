package io.hyperrect.tiling;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/**
 * The check that a tiling is one: every point of the cube lies in exactly one box. Otherwise a join
 * would lose rows or double them. It is exact, in whole numbers.
 */
public final class Partition {
  private Partition() {}

  /**
   * Checks that the tiling has a place for each of the problem's machines, and partitions its cube.
   *
   * @throws IllegalArgumentException naming the strategy and the fault
   */
  public static void check(TilingProblem problem, Tiling tiling) {
    if (tiling.machines() != problem.machines().size()) {
      throw fault(
          tiling, "it is for " + tiling.machines() + " machines, not " + problem.machines().size());
    }
    List<Box> boxes = new ArrayList<>();
    BigInteger points = BigInteger.ZERO;
    double volume = 0;
    for (Box box : tiling.boxes()) {
      if (box == null) {
        continue;
      }
      if (box.dimensions() != problem.dimensions()) {
        throw fault(
            tiling, "a box has " + box.dimensions() + " dimensions, not " + problem.dimensions());
      }
      for (Box other : boxes) {
        if (overlap(box, other)) {
          throw fault(tiling, "the boxes " + other + " and " + box + " overlap");
        }
      }
      boxes.add(box);
      points = points.add(points(box));
      volume += box.volume();
    }
    if (!points.equals(points(Box.whole(problem.dimensions())))) {
      throw fault(tiling, "the boxes leave a gap, as their volume is only " + volume);
    }
  }

  private static boolean overlap(Box one, Box other) {
    for (int dimension = 0; dimension < one.dimensions(); dimension++) {
      if (one.high(dimension) <= other.low(dimension)
          || other.high(dimension) <= one.low(dimension)) {
        return false;
      }
    }
    return true;
  }

  private static BigInteger points(Box box) {
    BigInteger points = BigInteger.ONE;
    for (int dimension = 0; dimension < box.dimensions(); dimension++) {
      points = points.multiply(BigInteger.valueOf(box.high(dimension) - box.low(dimension)));
    }
    return points;
  }

  private static IllegalArgumentException fault(Tiling tiling, String reason) {
    return new IllegalArgumentException(
        "tiling '" + tiling.strategy() + "' does not partition the cube: " + reason);
  }
}
