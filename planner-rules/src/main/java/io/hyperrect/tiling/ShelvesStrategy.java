package io.hyperrect.tiling;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tiles any shape, with any sizes and costs, within a proven factor of the box bound.
 *
 * <p>At a given load each machine takes the largest box that it can afford, and {@link ShelfCover}
 * tries to cover the cube with these. It cannot fail once each machine may receive c_d times its
 * bytes at the box bound, since the boxes then have the {@linkplain ShelfCover#sufficientVolume
 * sufficient volume} c_d. Bisection ends next to a load that failed, so it ends no higher than
 * that, although a cover may succeed at one load and fail at a greater one. The proof is in
 * docs/load-model.md.
 */
final class ShelvesStrategy implements TilingStrategy {
  /** The search ends when a load that succeeds is within this factor of one that fails. */
  private static final double PRECISION = 1.01;

  /** Smaller boxes could be thinner than the hash values allow. All are under 0.5% together. */
  private static final double NEGLIGIBLE_VOLUME = 1e-6;

  @Override
  public String name() {
    return "shelves";
  }

  @Override
  public Tiling tile(TilingProblem problem) {
    Tiling undivided = problem.undivided(name());
    if (problem.isTrivial()) {
      return undivided;
    }
    BoxCosts costs = problem.costs();
    Box[] boxes = new Box[problem.machines().size()];
    Shelf shelf = leastCover(costs, boxes.length, problem.load(undivided));
    if (shelf == null) {
      return undivided;
    }
    CutTree tree = CutTree.of(costs, shelf.clip(1));
    tree.equalise();
    tree.lay(Box.whole(problem.dimensions()), boxes);
    return new Tiling(name(), Arrays.asList(boxes));
  }

  /** The cover at the least load that the search finds below the ceiling, if there is one. */
  private static @Nullable Shelf leastCover(BoxCosts costs, int machineCount, double ceiling) {
    int[] machines = new int[machineCount];
    Arrays.setAll(machines, machine -> machine);
    Shelf best = null;
    double low = costs.bound(machines);
    double high = ceiling;
    while (high > low * PRECISION) {
      double load = Math.sqrt(low) * Math.sqrt(high);
      List<ShelfCover.Brick> bricks = new ArrayList<>();
      for (int machine : machines) {
        ShelfCover.Brick brick = new ShelfCover.Brick(machine, costs.largestBox(machine, load));
        if (brick.volume() >= NEGLIGIBLE_VOLUME) {
          bricks.add(brick);
        }
      }
      Shelf shelf = ShelfCover.of(bricks, costs.dimensions());
      if (shelf == null) {
        low = load;
      } else {
        high = load;
        best = shelf;
      }
    }
    return best;
  }
}
