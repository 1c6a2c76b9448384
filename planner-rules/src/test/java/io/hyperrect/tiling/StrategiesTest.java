package io.hyperrect.tiling;

import static io.hyperrect.model.Samples.SEVENTEEN;
import static io.hyperrect.model.Samples.TRIANGLE;
import static io.hyperrect.model.Samples.workload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.internal.model.PaperSides;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.CostFunction;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Samples;
import io.hyperrect.model.Workload;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class StrategiesTest {
  private static final List<String> NAMES =
      List.of("auto", "guillotine", "packing", "hypercube", "shelves");

  @Provide
  Arbitrary<Workload> workloads() {
    return Samples.workloads();
  }

  @Provide
  Arbitrary<Machines> machines() {
    return Samples.anyMachines();
  }

  private static Tiling tile(String strategy, TilingProblem problem) {
    Tiling tiling = TilingStrategies.named(strategy).tile(problem);
    Partition.check(problem, tiling);
    return tiling;
  }

  private static double overBound(Workload workload, Machines machines) {
    TilingProblem problem = TilingProblem.of(workload, machines);
    return problem.load(tile("guillotine", problem)) / Bounds.boxBound(workload, machines);
  }

  @Property(seed = "1", tries = 600)
  void everyStrategyPartitionsTheCubeAboveBothBoundsAndAutoIsLeast(
      @ForAll("workloads") Workload workload, @ForAll("machines") Machines machines) {
    TilingProblem problem = TilingProblem.of(workload, machines);
    double auto = problem.load(tile("auto", problem));
    for (String name : NAMES) {
      assertThat(problem.load(tile(name, problem)) * (1 + 1e-6))
          .as(name)
          .isGreaterThanOrEqualTo(Bounds.lowerBound(workload, machines))
          .isGreaterThanOrEqualTo(Bounds.boxBound(workload, machines))
          .isGreaterThanOrEqualTo(auto);
    }
  }

  @Property(seed = "2", tries = 500)
  void packingGrowsNoProjectionBeyondTheTheoremsFactor(
      @ForAll("workloads") Workload workload, @ForAll("machines") Machines machines) {
    Assume.that(workload.largestSize() > 0);
    Tiling tiling = tile("packing", TilingProblem.of(workload, machines));
    List<List<Double>> sides = PaperSides.of(workload, machines).sides();
    for (int machine = 0; machine < machines.size(); machine++) {
      Box box = tiling.box(machine);
      for (List<Integer> atom : box == null ? List.<List<Integer>>of() : workload.shape().atoms()) {
        double ideal = atom.stream().map(sides.get(machine)::get).reduce(1.0, (a, b) -> a * b);
        assertThat(box.share(atom) / ideal)
            .isLessThanOrEqualTo(Math.pow(2, workload.shape().dimensions() + 1 + atom.size()))
            // The cube's side is a power of two, so scaling adds nothing to the rounding.
            .isLessThanOrEqualTo(Math.pow(2, atom.size()));
      }
    }
  }

  @Property(seed = "3", tries = 200)
  void hypercubeEqualsTheBestOfAllGrids(
      @ForAll("workloads") Workload workload, @ForAll("machines") Machines machines) {
    TilingProblem problem = TilingProblem.of(workload, machines);
    assertThat(problem.load(tile("hypercube", problem)))
        .isCloseTo(
            bestGrid(problem, Box.whole(problem.dimensions()), 0, 1), withinPercentage(1e-3));
  }

  private static double bestGrid(TilingProblem problem, Box cell, int dimension, int cells) {
    int machines = problem.machines().size();
    if (dimension == problem.dimensions()) {
      return IntStream.range(0, machines)
          .mapToDouble(machine -> problem.load(machine, cell))
          .sorted()
          .toArray()[cells - 1];
    }
    double best = Double.MAX_VALUE;
    for (int share = 1; cells * share <= machines; share++) {
      Box smaller = cell.with(dimension, 0, Box.SPACE / share);
      best = Math.min(best, bestGrid(problem, smaller, dimension + 1, cells * share));
    }
    return best;
  }

  @Test
  void packingRoundsMergesAndClipsThePapersExample() {
    Tiling tiling = tile("packing", TilingProblem.of(workload("R(x),S(y)", "1,1"), SEVENTEEN));
    // The 3 rounds up to a 4, and three 2s with four 1s make the fourth quarter.
    assertThat(tiling.boxes().stream().map(box -> box == null ? 0 : 64 * box.volume()))
        .containsExactly(
            16.0, 16.0, 16.0, 4.0, 4.0, 4.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
    Machines eight = Machines.parse("1,1,1,1,1,1,1,1");
    assertThat(tile("packing", TilingProblem.of(workload("R(x),S(y)", "1,1"), eight)).boxes())
        .filteredOn(Objects::nonNull)
        .hasSize(4);
  }

  @Test
  void packingSaysWhenItIgnoresTheSizes() {
    Workload path = workload("R(a,b),S(b,c),T(c,d)", "9,5,1");
    assertThat(tile("packing", TilingProblem.of(path, SEVENTEEN)).note())
        .isEqualTo("tiled as if the sizes were equal");
    assertThat(tile("packing", TilingProblem.of(workload(TRIANGLE, "9,5,1"), SEVENTEEN)).note())
        .isEmpty();
  }

  @Property(seed = "4", tries = 200)
  void guillotineMeetsTheBoundOfAStarUnderAnyCosts(@ForAll("machines") Machines machines) {
    assertThat(overBound(workload("R(z,a),S(z,b),T(z,c)", "1e6,1e5,1e3"), machines))
        .isLessThan(1.001);
  }

  @Test
  void guillotineStaysNearTheBoundOnTheTriangle() {
    Workload triangle = workload(TRIANGLE, "1e6,1e6,1e6");
    assertThat(overBound(triangle, SEVENTEEN)).isLessThan(1.04);
    assertThat(overBound(triangle, Machines.parse("1e6,1,1"))).isLessThan(1.001);
    assertThat(overBound(triangle, Machines.ofWeights(new Random(1).doubles(1000, 1, 8).toArray())))
        .isLessThan(1.02);
    List<CostFunction> costs = new ArrayList<>();
    SEVENTEEN.list().forEach(machine -> costs.add(CostFunction.power(machine.weight(), 2)));
    assertThat(overBound(triangle, Samples.machines(costs))).isLessThan(1.04 * 1.04);
  }

  @Test
  void sixtyFourAtomsAreCutOnlyOnTheirSharedVariables() {
    List<List<Integer>> atoms =
        IntStream.range(0, 64).mapToObj(i -> List.of(i, (i + 1) % 64, 64 + i)).toList();
    Workload cycle = Samples.withEqualSizes(new QueryShape(128, atoms), 1e6);
    Tiling tiling = tile("auto", TilingProblem.of(cycle, SEVENTEEN));
    assertThat(Router.of(tiling, IntStream.range(64, 128).boxed().toList()).cutDimensions())
        .isEmpty();
    assertThat(overBound(cycle, SEVENTEEN)).isLessThan(1.05);
  }

  @Test
  void withoutInputTheStrongestMachineTakesTheCube() {
    for (String name : NAMES) {
      TilingProblem problem = TilingProblem.of(workload(TRIANGLE, "0,0,0"), Machines.parse("1,3"));
      assertThat(tile(name, problem).boxes()).containsExactly(null, Box.whole(3));
    }
  }

  @Test
  void anUnknownNameListsTheKnownOnes() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> TilingStrategies.named("grid"))
        .withMessageContaining("'grid'")
        .withMessageContaining("auto, guillotine, packing, hypercube, shelves, everywhere");
  }

  @Test
  void aStrategyFromTheClassPathIsFoundAndChecked() {
    TilingStrategy strategy = TilingStrategies.named("Everywhere");
    Workload workload = workload("R(x)", "1");
    assertThat(strategy.tile(TilingProblem.of(workload, Machines.single())).strategy())
        .isEqualTo("everywhere");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> strategy.tile(TilingProblem.of(workload, SEVENTEEN)))
        .withMessageContaining("overlap");
  }

  @Test
  void theCheckerSeesAGapOrAnOverlapOfOneHashValue() {
    TilingProblem problem = TilingProblem.of(workload("R(x,y)", "1"), Machines.parse("1,1"));
    Box left = Box.whole(2).with(1, 0, 1000);
    for (int start : new int[] {999, 1001}) {
      Tiling tiling = new Tiling("odd", Arrays.asList(left, left.with(1, start, Box.SPACE)));
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Partition.check(problem, tiling))
          .withMessageContaining(start < 1000 ? "overlap" : "gap");
    }
  }

  /** Gives every machine the whole cube, which is right only for one machine. */
  public static final class Everywhere implements TilingStrategy {
    @Override
    public String name() {
      return "everywhere";
    }

    @Override
    public Tiling tile(TilingProblem problem) {
      return new Tiling(
          name(), Collections.nCopies(problem.machines().size(), Box.whole(problem.dimensions())));
    }
  }
}
