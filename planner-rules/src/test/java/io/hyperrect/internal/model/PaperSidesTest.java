package io.hyperrect.internal.model;

import static io.hyperrect.model.Samples.SEVENTEEN;
import static io.hyperrect.model.Samples.TRIANGLE;
import static io.hyperrect.model.Samples.workload;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Samples;
import io.hyperrect.model.Workload;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PaperSidesTest {
  /** The workloads for which the paper proves that its sides match the lower bound. */
  @Provide
  Arbitrary<Workload> solved() {
    Arbitrary<Workload> unequal =
        Arbitraries.of("R(x),S(y)", "R(x,z),S(y,z)", "R(z,a),S(z,b),T(z,c)", TRIANGLE, TRIANGLE)
            .map(query -> Query.parse(query).shape())
            .flatMap(
                shape ->
                    Samples.magnitudes(4, 6)
                        .list()
                        .ofSize(shape.atoms().size())
                        .map(sizes -> new Workload(shape, sizes)));
    return Arbitraries.oneOf(unequal, Samples.shapes().map(s -> Samples.withEqualSizes(s, 1e6)));
  }

  @Provide
  Arbitrary<Machines> machines() {
    return Samples.anyMachines();
  }

  private static void assertSides(List<Double> sides, double... expected) {
    assertThat(sides.stream().mapToDouble(side -> side).toArray())
        .containsExactly(expected, within(1e-9));
  }

  @Test
  void seventeenMachinesHaveNormEightAndThePapersSides() {
    assertThat(Bounds.norm(SEVENTEEN, 2)).isCloseTo(8, within(1e-12));
    List<List<Double>> sides = PaperSides.of(workload("R(x),S(y)", "1e6,1e6"), SEVENTEEN).sides();
    assertSides(sides.get(0), 1 / 2.0, 1 / 2.0);
    assertSides(sides.get(2), 3 / 8.0, 3 / 8.0);
    assertSides(sides.get(3), 1 / 4.0, 1 / 4.0);
    assertSides(sides.get(16), 1 / 8.0, 1 / 8.0);
  }

  @Property(seed = "1", tries = 500)
  void sidesFillTheCubeWithinTheLowerBoundAndGrowWithStrength(
      @ForAll("solved") Workload workload, @ForAll("machines") Machines machines) {
    List<List<Double>> all = PaperSides.of(workload, machines).sides();
    double bound = Bounds.lowerBound(workload, machines);
    double total = 0;
    for (int machine = 0; machine < machines.size(); machine++) {
      List<Double> sides = all.get(machine);
      double capacity = machines.get(machine).cost().capacity(bound);
      total += sides.stream().reduce(1.0, (a, b) -> a * b);
      for (int atom = 0; atom < workload.sizes().size(); atom++) {
        double share =
            workload.shape().atoms().get(atom).stream()
                .map(sides::get)
                .reduce(1.0, (a, b) -> a * b);
        assertThat(share * workload.sizes().get(atom)).isLessThan(capacity * (1 + 1e-7));
      }
      for (int other = 0; other < machines.size(); other++) {
        if (machines.get(other).cost().capacity(bound) > capacity * (1 + 1e-9)) {
          for (int dimension = 0; dimension < sides.size(); dimension++) {
            assertThat(all.get(other).get(dimension)).isGreaterThanOrEqualTo(sides.get(dimension));
          }
        }
      }
    }
    assertThat(total).isCloseTo(1, within(1e-7));
  }

  @Test
  void triangleHasBigMediumAndSmallMachines() {
    Workload workload = workload(TRIANGLE, "1000,400,100");
    Machines machines = Machines.parse("64,16,1");
    double bound = Bounds.lowerBound(workload, machines);
    List<List<Double>> sides = PaperSides.of(workload, machines).sides();
    double x = Math.sqrt(bound * 400 / (1000 * 100));
    double y = Math.sqrt(bound * 100 / (1000 * 400));
    double z = Math.sqrt(bound * 1000 / (400 * 100));
    assertSides(sides.get(0), 1, bound * 64 / 1000, 1);
    assertSides(sides.get(1), 4 * x, 4 * y, 1);
    assertSides(sides.get(2), x, y, z);
    List<List<Double>> packings = Bounds.lowerBoundPackings(workload, machines);
    assertSides(packings.get(0), 1, 0, 0);
    assertSides(packings.get(1), 1, 0, 0);
    assertSides(packings.get(2), 0.5, 0.5, 0.5);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          R(x,p),S(y,q)                 | 2,1   | PRODUCT
          R(x,z),S(y,z)                 | 2,1   | STAR
          R(x,y,p),S(y,z,q),T(z,x,r)    | 1,3,2 | TRIANGLE
          R(a,b),S(b,c),T(c,d)          | 1,3,2 | AS_IF_EQUAL
          R(a,b),S(b,c),T(c,d)          | 2,2,2 | EQUAL_SIZES
          """)
  void shapesAreRecognisedDespitePrivateDimensions(
      String query, String sizes, PaperSides.Rule rule) {
    assertThat(PaperSides.of(workload(query, sizes), SEVENTEEN).rule()).isEqualTo(rule);
  }
}
