package io.hyperrect.engine.skew;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.statistics.AtomStatistics;
import io.hyperrect.engine.statistics.Buckets;
import io.hyperrect.engine.statistics.RowSample;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The quick test that spares uniform input all further work: by each key column's histogram alone,
 * is any machine's load clearly above the model's?
 */
final class Evenness {
  private static final double DEVIATIONS = 3;

  /** The excess that is let pass, beyond what distinct keys would show by chance. */
  private static final double TOLERANCE = 1.02;

  /** The excess that is not let pass even if it is chance, as on small input. */
  private static final double LIMIT = 1.08;

  private Evenness() {}

  static boolean holds(
      List<AtomStatistics> atoms, TilingProblem problem, Tiling tiling, double modelLoad) {
    List<Integer> used =
        IntStream.range(0, tiling.machines()).filter(m -> tiling.box(m) != null).boxed().toList();
    List<Box> boxes = used.stream().map(machine -> requireNonNull(tiling.box(machine))).toList();
    double[] bytes = new double[boxes.size()];
    double[] chance = new double[boxes.size()];
    double[] sampling = new double[boxes.size()];
    for (int index = 0; index < atoms.size(); index++) {
      AtomStatistics atom = atoms.get(index);
      RowSample sample = atom.keySample();
      double[] own = new double[boxes.size()];
      double[] relativeVariance = new double[boxes.size()];
      List<Integer> dimensions = problem.workload().shape().atoms().get(index);
      Arrays.setAll(own, box -> (double) atom.bytes() * boxes.get(box).share(dimensions));
      for (int key = 0; key < atom.variables().size() && sample.size() > 0; key++) {
        int variable = atom.variables().get(key);
        if (boxes.stream().anyMatch(box -> box.side(variable) < 1)) {
          int[] before = runningCounts(sample, key);
          for (int box = 0; box < own.length; box++) {
            Box span = boxes.get(box);
            double expected = span.side(variable) * sample.size();
            own[box] *=
                (below(before, span.high(variable)) - below(before, span.low(variable))) / expected;
            relativeVariance[box] += (1 - span.side(variable)) / expected;
          }
        }
      }
      for (int box = 0; box < own.length; box++) {
        double even = (double) atom.bytes() * boxes.get(box).share(dimensions);
        double variance = even * even * relativeVariance[box];
        bytes[box] += own[box];
        chance[box] += variance;
        sampling[box] += variance * (1 - 1.0 / sample.stride());
      }
    }

    for (int box = 0; box < bytes.length; box++) {
      double allowed = problem.machines().get(used.get(box)).cost().capacity(modelLoad);
      if (bytes[box] > TOLERANCE * allowed + DEVIATIONS * Math.sqrt(chance[box])
          || bytes[box] > LIMIT * allowed + DEVIATIONS * Math.sqrt(sampling[box])) {
        return false;
      }
    }
    return true;
  }

  /** The sampled rows before each bucket, and twice more their total. */
  private static int[] runningCounts(RowSample sample, int key) {
    int[] histogram = Buckets.histogram(sample.column(key), sample.size());
    int[] before = new int[Buckets.COUNT + 2];
    for (int bucket = 0; bucket < Buckets.COUNT; bucket++) {
      before[bucket + 1] = before[bucket] + histogram[bucket];
    }
    before[Buckets.COUNT + 1] = sample.size();
    return before;
  }

  private static double below(int[] before, int coordinate) {
    int bucket = Buckets.of(coordinate);
    double fraction = (double) (coordinate % Buckets.WIDTH) / Buckets.WIDTH;
    return before[bucket] + fraction * (before[bucket + 1] - before[bucket]);
  }
}
