package io.hyperrect.benchmark;

import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Partition;
import io.hyperrect.tiling.Router;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import io.hyperrect.tiling.TilingStrategies;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Times {@code tiling=auto} and the router, in processor time on one thread. Sizes are up to ten
 * times apart, and every machine has its own weight from 1 to 8, which is the slowest case. Each
 * line is the median and the slowest of several random problems, after as many others to warm the
 * JVM.
 */
public final class TilingBenchmark {
  private static final ThreadMXBean CLOCK = ManagementFactory.getThreadMXBean();
  private static final int RUNS = 9;
  private static final int BATCH_ROWS = 8192;
  private static final int BATCHES = 200;

  private final Random random = new Random(1);

  private TilingBenchmark() {}

  public static void main(String[] arguments) {
    new TilingBenchmark().run();
  }

  private void run() {
    print("%-20s %8s %10s %10s %12s", "query", "machines", "median ms", "worst ms", "/ box bound");
    QueryShape triangle = Query.parse("R(x,y),S(y,z),T(z,x)").shape();
    QueryShape clique = Query.parse("R(a,b),S(a,c),T(a,d),U(b,c),V(b,d),W(c,d)").shape();
    for (int machines : new int[] {4, 64, 1000}) {
      tile("triangle", triangle, machines);
      tile("4-clique", clique, machines);
    }
    tile("cycle of 64 atoms", sixtyFour(i -> List.of(i, (i + 1) % 64, 64 + i)), 17);
    tile("product of 64 atoms", sixtyFour(List::of), 17);
    tile(
        "64 random atoms",
        sixtyFour(i -> List.of(i, random.nextInt(64), random.nextInt(64), 64 + i)),
        17);
    print("%n%-20s %8s %10s %10s", "routing", "machines", "copies/row", "ns/copy");
    for (int machines : new int[] {4, 17, 64, 1000}) {
      route("binary join", Query.parse("R(x,z),S(y,z)").shape(), machines);
      route("triangle", triangle, machines);
    }
  }

  private static QueryShape sixtyFour(IntFunction<List<Integer>> atom) {
    return new QueryShape(128, IntStream.range(0, 64).mapToObj(atom).toList());
  }

  private TilingProblem problem(QueryShape shape, int machines) {
    List<Double> sizes = random.doubles(shape.atoms().size(), 1e6, 1e7).boxed().toList();
    return TilingProblem.of(
        new Workload(shape, sizes), Machines.ofWeights(random.doubles(machines, 1, 8).toArray()));
  }

  private void tile(String name, QueryShape shape, int machines) {
    double[] millis = new double[RUNS];
    double logRatios = 0;
    for (int run = -RUNS; run < RUNS; run++) {
      TilingProblem problem = problem(shape, machines);
      long start = CLOCK.getCurrentThreadCpuTime();
      Tiling tiling = TilingStrategies.named("auto").tile(problem);
      if (run >= 0) {
        millis[run] = (CLOCK.getCurrentThreadCpuTime() - start) / 1e6;
        Partition.check(problem, tiling);
        logRatios +=
            Math.log(
                problem.load(tiling) / Bounds.boxBound(problem.workload(), problem.machines()));
      }
    }
    Arrays.sort(millis);
    print(
        "%-20s %8d %10.1f %10.1f %12.3f",
        name, machines, millis[RUNS / 2], millis[RUNS - 1], Math.exp(logRatios / RUNS));
  }

  private void route(String name, QueryShape shape, int machines) {
    Tiling tiling = TilingStrategies.named("auto").tile(problem(shape, machines));
    Router router = Router.of(tiling, shape.atoms().get(0));
    // Many different batches, so that the branch predictor cannot learn one by heart.
    int[][][] batches = new int[BATCHES][router.cutDimensions().size()][];
    for (int[][] batch : batches) {
      Arrays.setAll(batch, axis -> random.ints(BATCH_ROWS, 0, Box.SPACE).toArray());
    }
    double[] nanos = new double[RUNS];
    long copies = 0;
    for (int run = 0; run < RUNS; run++) {
      copies = 0;
      long start = CLOCK.getCurrentThreadCpuTime();
      for (int[][] batch : batches) {
        for (int[] rows : router.route(batch, BATCH_ROWS)) {
          copies += rows.length;
        }
      }
      nanos[run] = (double) (CLOCK.getCurrentThreadCpuTime() - start) / copies;
    }
    Arrays.sort(nanos);
    print(
        "%-20s %8d %10.1f %10.1f",
        name, machines, (double) copies / BATCHES / BATCH_ROWS, nanos[RUNS / 2]);
  }

  private static void print(String format, Object... values) {
    System.out.printf(Locale.ROOT, format + "%n", values);
  }
}
