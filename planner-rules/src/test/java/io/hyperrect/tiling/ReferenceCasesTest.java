package io.hyperrect.tiling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.Samples;
import io.hyperrect.model.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Compares with bounds and best grids that were computed independently, with SciPy. */
class ReferenceCasesTest {
  /** Eight machines take minutes. No case with more is over 6% from its bound. */
  private static final int SEARCHED_MACHINES = Integer.getInteger("tiling.machines", 7);

  @Test
  void boundsAndGridsMatchAndAutoIsNearTheBoxBound() throws IOException {
    Path file = Path.of(System.getProperty("hyperrect.root", "."), "../shared/tiling/cases.tsv");
    assumeTrue(Files.exists(file), "skipped: ../shared/tiling/cases.tsv is absent");
    List<String> lines = Files.readAllLines(file);
    DoubleSummaryStatistics logRatios = new DoubleSummaryStatistics();
    for (String line : lines.subList(1, lines.size())) {
      String[] cells = line.split("\t");
      Workload workload = Samples.workload(cells[1], cells[2]);
      Machines machines = Machines.parse(cells[3]);
      TilingProblem problem = TilingProblem.of(workload, machines);
      double boxBound = Double.parseDouble(cells[5]);
      double grid = Double.parseDouble(cells[6]);
      assertThat(Bounds.lowerBound(workload, machines))
          .as(cells[0])
          .isCloseTo(Double.parseDouble(cells[4]), withinPercentage(0.001));
      assertThat(Bounds.boxBound(workload, machines))
          .as(cells[0])
          .isCloseTo(boxBound, withinPercentage(0.001));
      assertThat(problem.load(TilingStrategies.named("hypercube").tile(problem)))
          .as(cells[0])
          .isCloseTo(grid, withinPercentage(0.001));
      Tiling auto = TilingStrategies.named("auto").tile(problem);
      Partition.check(problem, auto);
      assertThat(problem.load(auto)).as(cells[0]).isLessThan(grid * 1.00001);
      boolean far = problem.load(auto) > boxBound * 1.06;
      assertThat(far && machines.size() > 8).as(cells[0]).isFalse();
      if (machines.size() <= (far ? SEARCHED_MACHINES : 7)) {
        double better = problem.load(auto) / 1.001;
        assertThat(new ExhaustiveSearch(problem, far).leastLoad(better))
            .as("the best tiling by cuts of %s", cells[0])
            .isEqualTo(better);
      }
      logRatios.accept(Math.log(problem.load(auto) / boxBound));
    }
    assertThat(logRatios.getCount()).isEqualTo(140);
    assertThat(Math.exp(logRatios.getAverage())).isLessThanOrEqualTo(1.015);
    assertThat(Math.exp(logRatios.getMax())).isLessThanOrEqualTo(1.09);
  }
}
