package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Covers the unit cube with boxes of given sides, shelf by shelf.
 *
 * <p>The boxes are sorted by their last side, longest first. The first few whose projections cover
 * the cube of one dimension fewer form a shelf, as thick as the shortest of them. The next few form
 * the next, until the shelves reach 1. A shelf never takes more boxes than are {@linkplain
 * #sufficientVolume sure to cover it}. It tries fewer first, for a counted amount of work.
 */
final class ShelfCover {
  /** Boxes sorted for each box given, after which shelves take the sure number at once. */
  private static final int WORK_PER_BOX = 200;

  /** By how much a shelf's number of boxes grows after a try that fails. */
  private static final double GROWTH = 1.25;

  private long workLeft;

  /** A machine's box before it has a place. */
  static final class Brick {
    private final int machine;
    private final double[] sides;

    /** At k, the volume of the projection on the first k dimensions. */
    private final double[] volumes;

    /** At k, the greatest share of the k-cube's corners that the projection can hold. */
    private final double[] corners;

    Brick(int machine, double[] sides) {
      this.machine = machine;
      this.sides = sides;
      volumes = new double[sides.length + 1];
      corners = new double[sides.length + 1];
      volumes[0] = 1;
      corners[0] = 1;
      for (int k = 0; k < sides.length; k++) {
        volumes[k + 1] = volumes[k] * sides[k];
        corners[k + 1] = sides[k] < 1 ? corners[k] / 2 : corners[k];
      }
    }

    double volume() {
      return volumes[sides.length];
    }
  }

  private ShelfCover(long work) {
    workLeft = work;
  }

  /** A cover by some of the boxes, or null. With a sufficient volume there always is one. */
  static @Nullable Shelf of(List<Brick> bricks, int dimensions) {
    return of(bricks, dimensions, (long) WORK_PER_BOX * bricks.size());
  }

  /** The same, with a given amount of work for tries that may fail. */
  static @Nullable Shelf of(List<Brick> bricks, int dimensions, long work) {
    return new ShelfCover(work).cover(bricks.toArray(new Brick[0]), dimensions);
  }

  /** The volume c_d with which any boxes cover the d-cube: c_1 = 1, and c_d = 2(c_(d-1) + 1). */
  static double sufficientVolume(int dimensions) {
    return dimensions == 0 ? 1 : Math.scalb(3.0, dimensions - 1) - 2;
  }

  /** Covers the cube of the first dimensions. It reorders the array. */
  private @Nullable Shelf cover(Brick[] bricks, int dimensions) {
    if (dimensions == 0) {
      return new Shelf.Single(bricks[0].machine);
    }
    int last = dimensions - 1;
    workLeft -= bricks.length;
    Arrays.sort(
        bricks,
        (a, b) ->
            a.sides[last] == b.sides[last]
                ? Double.compare(b.volumes[last], a.volumes[last])
                : Double.compare(b.sides[last], a.sides[last]));
    List<Shelf.Layer> layers = new ArrayList<>();
    double height = 0;
    for (int from = 0; height < 1; ) {
      int sure = endOfVolume(bricks, from, last, sufficientVolume(last));
      int to = endOfNecessary(bricks, from, last);
      if (to < 0) {
        return null;
      }
      Shelf shelf;
      while (true) {
        to = workLeft > 0 ? Math.min(to, sure) : sure;
        shelf = cover(Arrays.copyOfRange(bricks, from, to), last);
        if (shelf != null) {
          break;
        } else if (to == sure) {
          return null;
        }
        to = from + (int) Math.ceil((to - from) * GROWTH);
      }
      double thickness = bricks[to - 1].sides[last];
      layers.add(new Shelf.Layer(shelf, thickness));
      height += thickness;
      from = to;
    }
    return layers.size() == 1 ? layers.get(0).shelf() : new Shelf.Stack(last, layers, height);
  }

  /** Where the projections from a place on reach this volume, or else the end. */
  private static int endOfVolume(Brick[] bricks, int from, int dimensions, double volume) {
    int to = from;
    for (double sum = 0; sum < volume && to < bricks.length; to++) {
      sum += bricks[to].volumes[dimensions];
    }
    return to;
  }

  /** Where the projections could first fill the cube and hold its corners, or else -1. */
  private static int endOfNecessary(Brick[] bricks, int from, int dimensions) {
    double volume = 0;
    double corners = 0;
    for (int i = from; i < bricks.length; i++) {
      volume += bricks[i].volumes[dimensions];
      corners += bricks[i].corners[dimensions];
      if (volume >= 1 && corners >= 1) {
        return i + 1;
      }
    }
    return -1;
  }
}
