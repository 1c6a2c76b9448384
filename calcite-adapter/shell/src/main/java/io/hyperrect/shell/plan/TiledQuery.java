package io.hyperrect.shell.plan;

import io.hyperrect.internal.model.Numbers;
import io.hyperrect.internal.model.Query;
import io.hyperrect.model.Bounds;
import io.hyperrect.model.Machines;
import io.hyperrect.shell.output.TextTable;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import io.hyperrect.tiling.TilingProblem;
import java.util.List;
import java.util.stream.IntStream;

/** A tiling with the names and the bounds that it is shown with. */
public record TiledQuery(
    Query query, TilingProblem problem, Tiling tiling, double lowerBound, double boxBound) {
  static TiledQuery of(Query query, TilingProblem problem, Tiling tiling) {
    return new TiledQuery(
        query,
        problem,
        tiling,
        Bounds.lowerBound(problem.workload(), problem.machines()),
        Bounds.boxBound(problem.workload(), problem.machines()));
  }

  Machines machines() {
    return problem.machines();
  }

  double load() {
    return problem.load(tiling);
  }

  double load(int machine) {
    Box box = tiling.box(machine);
    return box == null ? 0 : problem.load(machine, box);
  }

  /** A load as a multiple of the box bound. */
  public double overBound(double load) {
    return ratio(load, boxBound);
  }

  /** The quotient, which is 1 also for an empty query, whose load and bound are both 0. */
  static double ratio(double load, double bound) {
    return load == bound ? 1 : load / bound;
  }

  /** A load in words, as in "1250, 1.025 times the box bound". */
  String describeLoad(double load) {
    return Numbers.format(load) + ", " + TextTable.ratio(overBound(load)) + " times the box bound";
  }

  String describeBox(int machine) {
    Box box = tiling.box(machine);
    return box == null ? "unused" : box.describe(query.variables());
  }

  /** The strategy's name with its note. */
  String describeStrategy() {
    return tiling.strategy() + (tiling.note().isEmpty() ? "" : " (" + tiling.note() + ")");
  }

  List<Integer> usedMachines() {
    return IntStream.range(0, tiling.machines())
        .filter(m -> tiling.box(m) != null)
        .boxed()
        .toList();
  }

  List<Integer> cutDimensions() {
    return cutAmong(IntStream.range(0, problem.dimensions()).boxed().toList());
  }

  List<Integer> cutDimensions(int atom) {
    return cutAmong(query.shape().atoms().get(atom));
  }

  private List<Integer> cutAmong(List<Integer> dimensions) {
    return dimensions.stream()
        .filter(d -> tiling.boxes().stream().anyMatch(box -> box != null && box.side(d) < 1))
        .toList();
  }
}
