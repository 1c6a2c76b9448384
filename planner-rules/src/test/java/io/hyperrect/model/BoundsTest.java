package io.hyperrect.model;

import static io.hyperrect.model.Samples.SEVENTEEN;
import static io.hyperrect.model.Samples.TRIANGLE;
import static io.hyperrect.model.Samples.workload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.internal.model.Kernel;
import io.hyperrect.internal.model.LargestBoxes;
import io.hyperrect.internal.model.LinearPrograms;
import io.hyperrect.internal.model.Query;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BoundsTest {
  @Provide
  Arbitrary<QueryShape> shapes() {
    return Samples.shapes();
  }

  @Provide
  Arbitrary<Workload> workloads() {
    return Samples.workloads();
  }

  @Provide
  Arbitrary<Machines> linear() {
    return Samples.linearMachines();
  }

  @Provide
  Arbitrary<Machines> any() {
    return Samples.anyMachines();
  }

  private static double sum(List<Double> values) {
    return values.stream().mapToDouble(value -> value).sum();
  }

  private static void assertIsPacking(QueryShape shape, List<Double> packing) {
    double[] sums = new double[shape.dimensions()];
    for (int atom = 0; atom < packing.size(); atom++) {
      assertThat(packing.get(atom)).isNotNegative();
      for (int dimension : shape.atoms().get(atom)) {
        sums[dimension] += packing.get(atom);
        assertThat(sums[dimension]).isLessThan(1 + 1e-9);
      }
    }
  }

  @Property(seed = "1", tries = 300)
  void coverAndPackingAreFeasibleAndHaveOneTotal(@ForAll("shapes") QueryShape shape) {
    List<Double> cover = LinearPrograms.minimumVertexCover(shape);
    List<Double> packing = LinearPrograms.maximumEdgePacking(shape);
    for (List<Integer> atom : shape.atoms()) {
      assertThat(atom.stream().mapToDouble(cover::get).sum()).isGreaterThan(1 - 1e-9);
    }
    assertIsPacking(shape, packing);
    assertThat(sum(cover)).isCloseTo(sum(packing), within(1e-9));
  }

  @Property(seed = "2", tries = 200)
  void equalSizesGiveTheSizeOverTheNorm(
      @ForAll("shapes") QueryShape shape, @ForAll("linear") Machines machines) {
    double total = sum(LinearPrograms.minimumVertexCover(shape));
    double expected = 1e6 / Bounds.norm(machines, total);
    assertThat(Bounds.equalSizeBound(1e6, total, machines))
        .isCloseTo(expected, withinPercentage(1e-6));
    assertThat(Bounds.lowerBound(Samples.withEqualSizes(shape, 1e6), machines))
        .isCloseTo(expected, withinPercentage(1e-6));
  }

  @Property(seed = "3", tries = 100)
  void largerPackingsGiveHigherBounds(@ForAll("any") Machines machines) {
    assertThat(Bounds.equalSizeBound(1e6, 1.5, machines))
        .isGreaterThanOrEqualTo(Bounds.equalSizeBound(1e6, 1, machines) * (1 - 1e-9));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          R(x,y),S(y,z),T(z,x) | 1.5 | 2
          R(x,y),S(y,z),T(z,x) | 1.5 | 0.5
          R(x),S(y),T(z)       | 3   | 3
          R(x,z),S(y,z)        | 1   | 1.5
          """)
  void searchFindsTheClosedFormForPowerCosts(String query, double t, double a) {
    Machines machines =
        Samples.machines(
            SEVENTEEN.list().stream().map(m -> CostFunction.power(m.weight(), a)).toList());
    double sum = SEVENTEEN.list().stream().mapToDouble(m -> Math.pow(m.weight(), t / a)).sum();
    assertThat(Bounds.lowerBound(Samples.withEqualSizes(Query.parse(query).shape(), 1e6), machines))
        .isCloseTo(Math.pow(1e6, a) / Math.pow(sum, a / t), withinPercentage(1e-6));
  }

  @Property(seed = "4", tries = 300)
  void eachMachinesPackingMakesTheLowerBoundTight(
      @ForAll("workloads") Workload workload, @ForAll("any") Machines machines) {
    Assume.that(workload.largestSize() > 0);
    double bound = Bounds.lowerBound(workload, machines);
    List<List<Double>> packings = Bounds.lowerBoundPackings(workload, machines);
    double total = 0;
    for (int machine = 0; machine < machines.size(); machine++) {
      assertIsPacking(workload.shape(), packings.get(machine));
      double capacity = machines.get(machine).cost().capacity(bound);
      double volume = 1;
      for (int atom = 0; atom < workload.sizes().size(); atom++) {
        volume *= Math.pow(capacity / workload.sizes().get(atom), packings.get(machine).get(atom));
      }
      total += volume;
    }
    assertThat(total).isCloseTo(1, within(1e-7));
  }

  @Property(seed = "5", tries = 300)
  void boundsLieWithinTheirProvenRanges(
      @ForAll("workloads") Workload workload, @ForAll("linear") Machines machines) {
    double lower = Bounds.lowerBound(workload, machines);
    double largest = workload.largestSize();
    double strongest = machines.get(machines.cheapest(1)).weight();
    assertThat(lower)
        .isBetween(largest / Bounds.norm(machines, 1) * 0.999999, largest / strongest * 1.000001);
    assertThat(Bounds.boxBound(workload, machines))
        .isBetween(lower * 0.999999, lower * workload.sizes().size() * 1.000001);
  }

  /** The bound is proved from below by packings, so affordable boxes that fill the cube pin it. */
  @Property(seed = "6", tries = 1000)
  void boxBoundIsAttainedByAffordableBoxes(
      @ForAll("workloads") Workload workload, @ForAll("any") Machines machines) {
    Assume.that(workload.largestSize() > 0);
    Kernel kernel = new Kernel(workload);
    LargestBoxes boxes = new LargestBoxes(kernel);
    double bound = boxes.bound(machines.list().stream().map(MachineSpec::cost).toList());
    double total = 0;
    for (MachineSpec machine : machines.list()) {
      double[] sides = boxes.sides(machine.cost(), bound);
      double volume = Arrays.stream(sides).reduce(1, (a, b) -> a * b);
      if (volume > 1e-12) {
        assertThat(machine.cost().cost(kernel.bytes(sides))).isLessThan(bound * (1 + 1e-7));
      }
      total += volume;
    }
    assertThat(total).isCloseTo(1, within(1e-6));
  }

  @Property(seed = "7", tries = 100)
  void privateDimensionsChangeNeitherBound(
      @ForAll("workloads") Workload workload, @ForAll("linear") Machines machines) {
    int dimensions = workload.shape().dimensions();
    List<List<Integer>> atoms = new ArrayList<>();
    for (List<Integer> atom : workload.shape().atoms()) {
      atoms.add(new ArrayList<>(atom));
      atoms.get(atoms.size() - 1).add(dimensions++);
    }
    Workload wider = new Workload(new QueryShape(dimensions, atoms), workload.sizes());
    assertThat(Bounds.boxBound(wider, machines)).isEqualTo(Bounds.boxBound(workload, machines));
    assertThat(Bounds.lowerBound(wider, machines)).isEqualTo(Bounds.lowerBound(workload, machines));
  }

  @Test
  void boxBoundOfAProductFollowsFromTheMeanInequality() {
    assertThat(Bounds.boxBound(workload("R(x),S(y)", "9e6,4e6"), SEVENTEEN))
        .isCloseTo(2 * 6e6 / 8, withinPercentage(1e-6));
  }

  @Test
  void aSingleMachinePaysForEverything() {
    Workload workload = workload(TRIANGLE, "600,300,100");
    assertThat(Bounds.boxBound(workload, Machines.ofWeights(2))).isEqualTo(500);
    assertThat(Bounds.lowerBound(workload, Machines.ofWeights(2))).isEqualTo(300);
  }

  @Test
  void emptyAtomsCostNothing() {
    assertThat(Bounds.boxBound(workload(TRIANGLE, "0,0,0"), SEVENTEEN)).isZero();
    assertThat(Bounds.lowerBound(workload(TRIANGLE, "0,0,0"), SEVENTEEN)).isZero();
    assertThat(Bounds.boxBound(workload(TRIANGLE, "20,0,8"), SEVENTEEN)).isCloseTo(1, within(1e-8));
  }

  @Test
  void aLongCycleHasTheBoundsOfItsSymmetricBoxes() {
    QueryShape cycle =
        new QueryShape(65, IntStream.range(0, 65).mapToObj(i -> List.of(i, (i + 1) % 65)).toList());
    Workload workload = Samples.withEqualSizes(cycle, 1e6);
    double lower = 1e6 / Bounds.norm(SEVENTEEN, 32.5);
    assertThat(Bounds.lowerBound(workload, SEVENTEEN)).isCloseTo(lower, withinPercentage(1e-6));
    assertThat(Bounds.boxBound(workload, SEVENTEEN)).isCloseTo(65 * lower, withinPercentage(1e-6));
  }
}
