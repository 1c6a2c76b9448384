package io.hyperrect.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class MachinesTest {
  @Provide
  Arbitrary<Machines> machines() {
    return Samples.anyMachines();
  }

  @Property(seed = "1", tries = 100)
  void capacityInvertsCost(
      @ForAll("machines") Machines machines, @ForAll @IntRange(min = 1) int x) {
    for (MachineSpec machine : machines.list()) {
      assertThat(machine.cost().capacity(machine.cost().cost(x)))
          .isCloseTo(x, withinPercentage(1e-9));
    }
  }

  @Test
  void weightsKeepTheirOrder() {
    assertThat(Machines.parse("1, 49,2.5e1").list())
        .extracting(MachineSpec::weight)
        .containsExactly(1.0, 49.0, 25.0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          4,x,1   | weight 2 of 3 is 'x'
          4,,1    | weight 2 of 3 is ''
          4,2d    | weight 2 of 2 is '2d'
          NaN     | not a number
          4,0     | weight 2 of 2: a weight must be positive
          -1      | must be positive
          1e999   | must be from 1e-30 to 1e30
          """)
  void aBadWeightIsNamed(String weights, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Machines.parse(weights))
        .withMessageContaining(message);
  }

  @Test
  void theNumberOfMachinesIsLimited() {
    assertThat(Machines.parse("1,".repeat(4095) + "1").size()).isEqualTo(4096);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Machines.parse("1,".repeat(4096) + "1"))
        .withMessage("there are 4097 machines, and the limit is 4096");
  }

  @Test
  void aFileGivesNamesCountsAndCostFunctions() {
    Machines machines =
        Machines.fromJson(
            """
            {"machines": [
              {"weight": 4},
              {"name": "sorter", "count": 2, "cost": "power", "weight": 5, "exponent": 2},
              {"name": "laptop", "cost": "piecewise",
               "segments": [{"from": 0, "weight": 2}, {"from": 60, "weight": 0.5}]}]}
            """);
    assertThat(machines.list())
        .extracting(MachineSpec::name)
        .containsExactly("m0", "sorter-0", "sorter-1", "laptop");
    assertThat(machines.list())
        .extracting(machine -> machine.cost().cost(100))
        .containsExactly(25.0, 2000.0, 2000.0, 110.0);
    assertThat(machines.list()).extracting(MachineSpec::weight).containsExactly(4.0, 5.0, 5.0, 2.0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          [{"weight": 1}                                | malformed JSON at line 1, column 15
          [{"weight": 1, "weight": 2}]                  | Duplicate field 'weight'
          {"weight": 1}                                 | expected a list of machines
          []                                            | at least one machine
          [4]                                           | machine 1: expected an object
          [{"weight": 1}, {"name": "b", "wieght": 1}]   | machine 2 ("b"): unknown field "wieght"
          [{"weight": "4"}]                             | "weight" must be a number, but is "4"
          [{"cost": "power", "weight": 1}]              | "exponent" must be a number, but is missing
          [{"cost": "power", "weight": 1, "exponent": 0}] | not well-behaved: it does not increase
          [{"cost": "cubic"}]                           | linear, power or piecewise
          [{"weight": 1, "count": 1.5}]                 | whole number
          [{"weight": 1, "count": 1e12}]                | the limit is 4096
          [{"name": "a", "weight": 1}, {"name": "a", "weight": 2}] | two machines are named 'a'
          [{"cost": "piecewise", "segments": [{"from": 5, "weight": 1}]}] | must be from 0 bytes
          [{"cost": "piecewise", "segments": [{"from": 0, "weight": -1}]}] | the cost increases
          """)
  void aBadFileIsRefusedWithThePlace(String json, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Machines.fromJson(json))
        .withMessageContaining(message);
  }

  static Stream<Arguments> illBehaved() {
    return Stream.of(
        Arguments.of((CostFunction) x -> x + 5, "0 bytes cost 5"),
        Arguments.of((CostFunction) x -> Math.min(x, 1000), "does not increase"),
        Arguments.of((CostFunction) x -> -x, "does not increase"),
        Arguments.of((CostFunction) x -> x < 9 ? x : Double.NaN, "does not increase"),
        Arguments.of((CostFunction) x -> Math.expm1(x / 1e9), "faster than a polynomial"),
        Arguments.of((CostFunction) x -> x < 5000 ? x : 2 * x, "jumps"));
  }

  @ParameterizedTest
  @MethodSource("illBehaved")
  void aCostFunctionThatIsNotWellBehavedIsRefusedWithTheReason(CostFunction cost, String reason) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new MachineSpec("odd", cost))
        .withMessageStartingWith("machine 'odd': the cost function is not well-behaved")
        .withMessageContaining(reason);
  }
}
