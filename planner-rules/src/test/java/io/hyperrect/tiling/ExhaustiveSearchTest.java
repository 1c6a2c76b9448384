package io.hyperrect.tiling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Samples;
import io.hyperrect.model.Workload;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** How much of the distance to the box bound any tiling by cuts could remove. */
class ExhaustiveSearchTest {
  private static final List<String> QUERIES =
      List.of(
          "R(x),S(y)",
          "R(x),S(y),T(z)",
          Samples.TRIANGLE,
          "R(a,b),S(b,c),T(c,d)",
          "R(a,b),S(b,c),T(c,d),U(d,a)",
          "R(a,b),S(a,c),T(a,d),U(b,c),V(b,d),W(c,d)");

  private static TilingProblem problem(Random random, int machines) {
    QueryShape shape = Query.parse(QUERIES.get(random.nextInt(QUERIES.size()))).shape();
    List<Double> sizes = random.doubles(shape.atoms().size(), 1e6, 3e6).boxed().toList();
    return TilingProblem.of(
        new Workload(shape, sizes), Machines.ofWeights(random.doubles(machines, 1, 4).toArray()));
  }

  @Test
  void findsTheOneCutOfAProductOnTwoMachines() {
    TilingProblem problem =
        TilingProblem.of(Samples.workload("R(x),S(y)", "1,1"), Machines.parse("3,2"));
    // Both machines receive one atom and share the other: 3 bytes over a weight of 5.
    assertThat(new ExhaustiveSearch(problem, false).leastLoad(1))
        .isCloseTo(0.6, withinPercentage(0.001));
  }

  @Test
  void autoIsNearTheBestGuillotineTilingOfUpToFourMachines() {
    Random random = new Random(1);
    DoubleSummaryStatistics ratios = new DoubleSummaryStatistics();
    for (int i = 0; i < 600; i++) {
      TilingProblem problem = problem(random, 2 + i % 3);
      double best = new ExhaustiveSearch(problem, false).leastLoad(Double.MAX_VALUE);
      assertThat(best * 1.0001)
          .isGreaterThan(Bounds.boxBound(problem.workload(), problem.machines()));
      ratios.accept(problem.load(TilingStrategies.named("auto").tile(problem)) / best);
    }
    assertThat(ratios.getMin()).isGreaterThan(0.99999);
    assertThat(ratios.getAverage()).isLessThan(1.001);
    assertThat(ratios.getMax()).isLessThan(1.03);
  }

  @Test
  void aCycleOfFourIsTiledAsWellAsTheProductOfItsOppositeCorners() {
    Machines machines = Machines.parse("4,4,4,4,1,1,1,1");
    Workload cycle = Samples.workload("R(a,b),S(b,c),T(c,d),U(d,a)", "1,1,1,1");
    TilingProblem problem = TilingProblem.of(cycle, machines);

    assertThat(problem.load(TilingStrategies.named("auto").tile(problem)))
        .isLessThan(1.003 * Bounds.boxBound(cycle, machines));
  }

  @Test
  void aPinwheelCanBeatEveryGuillotineTilingButOnlyJust() {
    Workload triangle = Samples.workload(Samples.TRIANGLE, "1,1,1");
    assertThat(pinwheelGain(TilingProblem.of(triangle, Machines.parse("9,8,7,6,1"))))
        .isBetween(1.001, 1.002);
    Random random = new Random(1);
    for (int i = 0; i < 50; i++) {
      assertThat(pinwheelGain(problem(random, 5))).as("problem %d", i).isLessThan(1.005);
    }
  }

  private static double pinwheelGain(TilingProblem problem) {
    double best = new ExhaustiveSearch(problem, false).leastLoad(Double.MAX_VALUE);
    return best / new ExhaustiveSearch(problem, true).leastLoad(best);
  }
}
