package io.hyperrect.tiling;

import static io.hyperrect.model.Samples.TRIANGLE;
import static io.hyperrect.model.Samples.workload;
import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.model.Machines;
import io.hyperrect.model.Samples;
import io.hyperrect.model.Workload;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class RouterTest {
  @Provide
  Arbitrary<Workload> workloads() {
    return Samples.workloads();
  }

  @Provide
  Arbitrary<Machines> machines() {
    return Samples.linearMachines();
  }

  @Property(seed = "1", tries = 100)
  void aRowGoesToJustTheBoxesThatItMeets(
      @ForAll("workloads") Workload workload, @ForAll("machines") Machines machines) {
    for (String strategy : List.of("guillotine", "packing", "hypercube")) {
      Tiling tiling = TilingStrategies.named(strategy).tile(TilingProblem.of(workload, machines));
      workload.shape().atoms().forEach(atom -> assertRoutes(tiling, atom));
    }
  }

  @Test
  void theMostMachinesAreRoutedTo() {
    Machines machines =
        Machines.ofWeights(new Random(1).doubles(Machines.MAX_MACHINES, 1, 8).toArray());
    TilingProblem problem = TilingProblem.of(workload(TRIANGLE, "5,4,3"), machines);
    assertRoutes(TilingStrategies.named("guillotine").tile(problem), List.of(2, 0));
  }

  @Test
  void aHeavyKeyIsDeliveredWhole() {
    TilingProblem problem = TilingProblem.of(workload("R(x)", "1"), Machines.parse("1,1,1,1"));
    Router router = Router.of(TilingStrategies.named("hypercube").tile(problem), List.of(0));
    assertThat(router.route(new int[1][1000], 999)[0]).isEqualTo(IntStream.range(0, 999).toArray());
  }

  /** Compares with a scan of the boxes, on random points and on those at the boxes' edges. */
  private static void assertRoutes(Tiling tiling, List<Integer> atom) {
    List<Box> boxes = tiling.boxes().stream().filter(Objects::nonNull).toList();
    Random random = new Random(1);
    int rows = 200;
    int[][] points = new int[boxes.get(0).dimensions()][rows];
    for (int dimension : atom) {
      for (int row = 0; row < rows; row++) {
        Box box = boxes.get(random.nextInt(boxes.size()));
        int[] choices = {box.low(dimension), box.high(dimension) - 1, random.nextInt(Box.SPACE)};
        points[dimension][row] = choices[random.nextInt(3)];
      }
    }
    Router router = Router.of(tiling, atom);
    int[][] coordinates = router.cutDimensions().stream().map(d -> points[d]).toArray(int[][]::new);
    int[][] expected = new int[tiling.machines()][];
    for (int machine = 0; machine < expected.length; machine++) {
      Box box = tiling.box(machine);
      expected[machine] =
          IntStream.range(0, box == null ? 0 : rows)
              .filter(
                  row ->
                      atom.stream()
                          .allMatch(
                              d -> box.low(d) <= points[d][row] && points[d][row] < box.high(d)))
              .toArray();
    }
    assertThat(router.route(coordinates, rows)).isDeepEqualTo(expected);
  }
}
