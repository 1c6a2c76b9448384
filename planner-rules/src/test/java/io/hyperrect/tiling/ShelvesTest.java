package io.hyperrect.tiling;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.internal.model.Kernel;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Samples;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Looks for a counter-example to each step of the proof in docs/load-model.md. */
class ShelvesTest {
  private static final int PROBLEMS = Integer.getInteger("tiling.problems", 2500);

  @Test
  void boxesOfTheSufficientVolumeCoverTheCubeAndClippingOnlyShrinksThem() {
    for (int seed = 0; seed < 400; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      int dimensions = 1 + seed % 4;
      int style = random.nextInt(4);
      List<double[]> sides = new ArrayList<>();
      List<ShelfCover.Brick> bricks = new ArrayList<>();
      for (double volume = 0; volume < ShelfCover.sufficientVolume(dimensions); ) {
        double[] box = new double[dimensions];
        Arrays.setAll(box, dimension -> awkwardSide(random, style));
        ShelfCover.Brick brick = new ShelfCover.Brick(sides.size(), box);
        sides.add(box);
        bricks.add(brick);
        volume += brick.volume();
      }
      // Without work for other tries, the shelves are exactly those of the proof.
      for (long work : new long[] {0, 200L * bricks.size()}) {
        Shelf shelf = ShelfCover.of(bricks, dimensions, work);
        assertThat(shelf).as("seed %d", seed).isNotNull();
        double[] cube = new double[dimensions];
        Arrays.fill(cube, 1);
        assertThat(fits(shelf.clip(1), cube, sides, new BitSet())).as("seed %d", seed).isTrue();
      }
    }
  }

  /** Sides just short of 1, 1/2 and 1/3 waste the most, as each needs one box more. */
  private static double awkwardSide(SplittableRandom random, int style) {
    return switch (style) {
      case 0 -> 0.999;
      case 1 -> 0.999 / (1 + random.nextInt(3));
      case 2 -> random.nextBoolean() ? 1 : Math.pow(0.01, random.nextDouble());
      default -> random.nextDouble(0.05, 1);
    };
  }

  /** Whether each part lies within the box of a machine that has no other. */
  private static boolean fits(Cut cut, double[] part, List<double[]> boxes, BitSet used) {
    boolean fits = true;
    if (cut instanceof Cut.Split split) {
      for (Cut half : List.of(split.first(), split.second())) {
        double[] smaller = part.clone();
        smaller[split.dimension()] *= half.volume() / split.volume();
        fits &= fits(half, smaller, boxes, used);
      }
      return fits;
    }
    int machine = ((Cut.Leaf) cut).machine();
    for (int dimension = 0; dimension < part.length; dimension++) {
      fits &= part[dimension] <= boxes.get(machine)[dimension] * (1 + 1e-9);
    }
    fits &= !used.get(machine);
    used.set(machine);
    return fits;
  }

  @Test
  void anyProblemIsPartitionedWithinTheProvenFactor() {
    int beyondOneMachine = 0;
    for (int seed = 0; seed < PROBLEMS; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Workload workload = workload(random);
      Machines machines = machines(random);
      TilingProblem problem = TilingProblem.of(workload, machines);
      Tiling tiling = new ShelvesStrategy().tile(problem);
      Partition.check(problem, tiling);
      double bound = Bounds.boxBound(workload, machines);
      double factor = 1.01 * ShelfCover.sufficientVolume(new Kernel(workload).dimensions());
      double proven = 0;
      for (MachineSpec machine : machines.list()) {
        proven = Math.max(proven, machine.cost().cost(factor * machine.cost().capacity(bound)));
      }
      assertThat(problem.load(tiling)).as("seed %d", seed).isBetween(bound * 0.9999, proven * 1.01);
      beyondOneMachine += problem.load(problem.undivided("")) > proven * 1.01 ? 1 : 0;
    }
    assertThat(beyondOneMachine)
        .as("problems on which the whole cube on one machine would miss the factor")
        .isGreaterThan(PROBLEMS / 5);
  }

  private static Workload workload(SplittableRandom random) {
    int dimensions = 1 + random.nextInt(6);
    List<List<Integer>> atoms =
        Stream.generate(() -> random.ints(1 + random.nextInt(3), 0, dimensions).boxed().toList())
            .limit(1 + random.nextInt(8))
            .toList();
    double spread = random.nextBoolean() ? 1e6 : 10;
    return new Workload(
        new QueryShape(dimensions, atoms),
        random.doubles(atoms.size()).mapToObj(u -> 1e3 * Math.pow(spread, u)).toList());
  }

  private static Machines machines(SplittableRandom random) {
    double spread = List.of(1.0, 8.0, 1e4).get(random.nextInt(3));
    double exponent = List.of(0.5, 2.0, 3.0).get(random.nextInt(3));
    int style = random.nextInt(5);
    List<CostFunction> costs = new ArrayList<>();
    for (int count = 1 + random.nextInt(random.nextInt(4) == 0 ? 200 : 30); count > 0; count--) {
      double weight = Math.pow(spread, random.nextDouble());
      costs.add(
          switch (style == 4 ? random.nextInt(4) : style) {
            case 0 -> CostFunction.power(weight, exponent);
            case 1 -> Samples.slowsDown(weight, Math.pow(10, random.nextDouble(2, 8)));
            default -> CostFunction.linear(weight);
          });
    }
    return Samples.machines(costs);
  }

  @Test
  void aPathWithOneLargeAtomStaysNearTheBoundWherePackingDoesNot() {
    Workload path = Samples.workload("R(x,y),S(y,z),T(z,w)", "1e9,1e3,1e3");
    for (int count : new int[] {64, 1024}) {
      double[] weights = new double[count];
      Arrays.fill(weights, 1);
      TilingProblem problem = TilingProblem.of(path, Machines.ofWeights(weights));
      double bound = Bounds.boxBound(path, problem.machines());
      assertThat(problem.load(new ShelvesStrategy().tile(problem))).isLessThan(1.01 * bound);
      assertThat(problem.load(new PackingStrategy().tile(problem))).isGreaterThan(7 * bound);
    }
  }
}
