package io.hyperrect.tiling;

import io.hyperrect.internal.model.PaperSides;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The paper's packing algorithm on {@linkplain PaperSides the paper's sides}: round each side up to
 * a power of two, put boxes of one shape in a bucket, merge each bucket into the next larger, pair
 * the largest boxes until one is left, and scale that to the cube. A box's projection on an atom of
 * arity r grows by at most 2^(k+1+r), where k is the number of dimensions.
 *
 * <p>A side 2^-d is kept as its depth d. Whatever pairing would push beyond the cube is clipped, so
 * its machines stay unused. Within a bucket stronger machines come first, and are the last to go.
 */
final class PackingStrategy implements TilingStrategy {
  private static final int DEEPEST = Integer.numberOfTrailingZeros(Box.SPACE);

  /** A machine's rounded box, or two equal boxes side by side. */
  private sealed interface Block {}

  private record Single(int machine) implements Block {}

  private record Pair(int dimension, Block first, Block second) implements Block {}

  @Override
  public String name() {
    return "packing";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    if (problem.isTrivial()) {
      return problem.undivided(name());
    }
    PaperSides paper = PaperSides.of(problem.workload(), problem.machines());
    Box[] boxes = new Box[problem.machines().size()];
    scale(pack(paper.sides()), Box.whole(problem.dimensions()), boxes);
    String note =
        paper.rule() == PaperSides.Rule.AS_IF_EQUAL ? "tiled as if the sizes were equal" : "";
    return new Tiling(name(), Arrays.asList(boxes), note);
  }

  private static Block pack(List<List<Double>> sides) {
    double[] logVolumes = new double[sides.size()];
    Integer[] order = new Integer[sides.size()];
    for (int machine = 0; machine < order.length; machine++) {
      order[machine] = machine;
      for (double side : sides.get(machine)) {
        logVolumes[machine] += Math.log(side);
      }
    }
    Arrays.sort(order, Comparator.comparingDouble(machine -> -logVolumes[machine]));
    // Weakest first. A bucket's machines are neighbours, since no side shrinks with strength.
    int[] depths = round(sides.get(order[order.length - 1]));
    List<Block> bucket = new ArrayList<>();
    for (int i = order.length - 1; i >= 0; i--) {
      int[] next = round(sides.get(order[i]));
      for (int dimension = 0; dimension < depths.length; dimension++) {
        for (; depths[dimension] > next[dimension]; depths[dimension]--) {
          bucket = pair(bucket, dimension);
        }
      }
      bucket.add(0, new Single(order[i]));
    }
    while (bucket.size() > 1) {
      int shortest = 0;
      for (int dimension = 1; dimension < depths.length; dimension++) {
        shortest = depths[dimension] > depths[shortest] ? dimension : shortest;
      }
      if (depths[shortest] == 0) {
        break;
      }
      depths[shortest]--;
      bucket = pair(bucket, shortest);
    }
    return bucket.get(0);
  }

  private static int[] round(List<Double> sides) {
    int[] depths = new int[sides.size()];
    for (int dimension = 0; dimension < depths.length; dimension++) {
      // The slack keeps a side that is a power of two, but for rounding error, from doubling.
      double depth = -Math.log(sides.get(dimension)) / Math.log(2) + 1e-7;
      depths[dimension] = (int) Math.min(DEEPEST, depth);
    }
    return depths;
  }

  /** Joins the blocks two by two along a dimension. An odd one is left out. */
  private static List<Block> pair(List<Block> blocks, int dimension) {
    List<Block> pairs = new ArrayList<>();
    for (int i = 0; i + 1 < blocks.size(); i += 2) {
      pairs.add(new Pair(dimension, blocks.get(i), blocks.get(i + 1)));
    }
    return pairs;
  }

  /** Stretches a block over a box. */
  private static void scale(Block block, Box box, @Nullable Box[] boxes) {
    if (block instanceof Single single) {
      boxes[single.machine()] = box;
    } else if (block instanceof Pair pair) {
      int low = box.low(pair.dimension());
      int high = box.high(pair.dimension());
      int middle = (low + high) >>> 1;
      scale(pair.first(), box.with(pair.dimension(), low, middle), boxes);
      scale(pair.second(), box.with(pair.dimension(), middle, high), boxes);
    }
  }
}
