package io.hyperrect.internal.model;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.model.CostFunction;
import io.hyperrect.model.MachineSpec;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import java.util.List;
import org.junit.jupiter.api.Test;

class JoinWorkTest {
  private static final Workload PRODUCT =
      new Workload(new QueryShape(2, List.of(List.of(0), List.of(1))), List.of(1e6, 1e6));

  @Test
  void anInfiniteSpeedIsThePapersModel() {
    CostFunction link = CostFunction.power(4, 2);
    assertThat(new JoinWork(PRODUCT, 1e12).cost(link, Double.POSITIVE_INFINITY)).isSameAs(link);
  }

  @Test
  void aSquareOfAProductIsChargedItsShareOfTheRows() {
    JoinWork work = new JoinWork(PRODUCT, 1e9);
    for (double side : List.of(1.0, 0.6, 0.2, 0.01)) {
      assertThat(work.work(2e6 * side))
          .isCloseTo(2e6 * side + 1e9 * side * side, withinPercentage(1));
    }
  }

  @Test
  void aFastLinkWithASlowProcessorGetsTheBoxThatItCanJoin() {
    assertThat(firstVolume(0)).isGreaterThan(0.8);
    assertThat(firstVolume(1e12)).isCloseTo(0.2, withinPercentage(2));
  }

  @Test
  void sizesThatAreFarApartStillGiveAWellBehavedCost() {
    QueryShape shape = new QueryShape(2, List.of(List.of(0, 1), List.of(0)));
    CostFunction cost = new JoinWork(new Workload(shape, List.of(1.0, 1e9)), 1e18).cost(null, 1e8);
    assertThat(new MachineSpec("coordinator", cost).weight()).isEqualTo(1e8);
  }

  /** The first machine has eight times the link, and a quarter of the speed. */
  private static double firstVolume(double rows) {
    JoinWork work = new JoinWork(PRODUCT, rows);
    Machines machines =
        new Machines(
            List.of(
                new MachineSpec("link", work.cost(CostFunction.linear(8), 100)),
                new MachineSpec("cores", work.cost(CostFunction.linear(1), 400))));
    Tiling tiling = TilingStrategies.named("auto").tile(TilingProblem.of(PRODUCT, machines));
    Box box = requireNonNull(tiling.box(0));
    return box.volume();
  }
}
