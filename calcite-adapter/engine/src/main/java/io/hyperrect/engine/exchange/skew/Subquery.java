package io.hyperrect.engine.exchange.skew;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.exchange.statistics.AtomStatistics;
import io.hyperrect.internal.model.Kernel;
import io.hyperrect.internal.model.LargestBoxes;
import io.hyperrect.model.QueryShape;
import io.hyperrect.model.Workload;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A residual query that has no tiling yet: its sampled rows, and what a machine can cover of it.
 */
final class Subquery {
  private static final int BISECTIONS = 12;

  private final QueryShape shape;
  private final List<AtomPart> parts;
  private final List<HeavyKey> fixed;
  private final List<HeavyKey> excluded;
  private final List<HeavyKey> mixed;
  private final Workload workload;
  private final double everywhereBytes;
  private @Nullable Kernel kernel;
  private @Nullable LargestBoxes boxes;

  private Subquery(
      QueryShape shape,
      List<AtomPart> parts,
      List<HeavyKey> fixed,
      List<HeavyKey> excluded,
      List<HeavyKey> mixed) {
    this.shape = shape;
    this.parts = parts;
    this.fixed = fixed;
    this.excluded = excluded;
    this.mixed = mixed;
    List<List<Integer>> atoms = new ArrayList<>();
    List<Double> sizes = new ArrayList<>();
    double everywhere = 0;
    for (int atom = 0; atom < parts.size(); atom++) {
      List<Integer> dimensions = dimensionsOf(atom).stream().filter(this::mayCut).toList();
      if (dimensions.isEmpty()) {
        everywhere += parts.get(atom).bytes();
      } else {
        atoms.add(dimensions);
        sizes.add(parts.get(atom).bytes());
      }
    }
    workload = new Workload(new QueryShape(shape.dimensions(), atoms), sizes);
    everywhereBytes = everywhere;
  }

  static Subquery whole(QueryShape shape, List<AtomStatistics> atoms) {
    return new Subquery(
        shape, atoms.stream().map(AtomPart::whole).toList(), List.of(), List.of(), List.of());
  }

  /** A subquery for each of some keys of one variable, and then one for all its other values. */
  List<Subquery> split(List<HeavyKey> keys) {
    List<List<AtomPart>> byAtom = parts.stream().map(part -> part.split(keys)).toList();
    IntFunction<List<AtomPart>> partsOf =
        index -> byAtom.stream().map(each -> each.get(index)).toList();
    List<Subquery> subqueries = new ArrayList<>();
    for (HeavyKey key : keys) {
      subqueries.add(
          new Subquery(
              shape, partsOf.apply(subqueries.size()), plus(fixed, List.of(key)), excluded, mixed));
    }
    subqueries.add(
        new Subquery(shape, partsOf.apply(keys.size()), fixed, plus(excluded, keys), mixed));
    return subqueries;
  }

  /** The same rows, to be tiled without cutting the variable of these keys. */
  Subquery withoutCutting(List<HeavyKey> keys) {
    return new Subquery(shape, parts, fixed, excluded, plus(mixed, keys));
  }

  Residual tiled(Tiling tiling, Map<Integer, int[]> places) {
    return new Residual(fixed, excluded, mixed, tiling, places);
  }

  List<AtomPart> parts() {
    return parts;
  }

  List<Integer> dimensionsOf(int atom) {
    return shape.atoms().get(atom);
  }

  int fixedCount() {
    return fixed.size();
  }

  boolean mayCut(int variable) {
    return Stream.concat(fixed.stream(), mixed.stream())
        .noneMatch(key -> key.variable() == variable);
  }

  /** What there is to tile. */
  Workload workload() {
    return workload;
  }

  /** The size of the look-ups that have no dimension left to cut, and so go to every box. */
  double everywhereBytes() {
    return everywhereBytes;
  }

  double totalBytes() {
    return workload.totalSize() + everywhereBytes;
  }

  /** The bytes that a box meets if the keys are spread evenly. */
  double bytes(Box box) {
    return IntStream.range(0, parts.size())
        .mapToDouble(atom -> parts.get(atom).bytes() * box.share(dimensionsOf(atom)))
        .sum();
  }

  /** The volume of the largest box that meets no more than these bytes. */
  double volume(double bytes) {
    if (bytes >= totalBytes()) {
      return 1;
    }
    return bytes <= everywhereBytes ? 0 : boxes().volume(bytes - everywhereBytes);
  }

  /** About the fewest bytes, up to some that are known to be enough, that buy this volume. */
  double bytesFor(double volume, double enough) {
    if (volume >= 1) {
      return totalBytes();
    }
    // No box meets less than its volume's share of each atom.
    double low = everywhereBytes + volume * workload.totalSize();
    double high = Math.min(enough, totalBytes());
    for (int i = 0; i < BISECTIONS && low < high; i++) {
      double middle = Math.sqrt(low * high);
      if (volume(middle) >= volume) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high;
  }

  /** The sides of the largest box that meets no more than these bytes, in every dimension. */
  double[] sides(double bytes) {
    double[] sides = new double[shape.dimensions()];
    Arrays.fill(sides, 1);
    if (bytes > everywhereBytes && bytes < totalBytes()) {
      double[] cut = boxes().sides(bytes - everywhereBytes);
      for (int dimension = 0; dimension < cut.length; dimension++) {
        sides[requireNonNull(kernel).originalDimension(dimension)] = cut[dimension];
      }
    }
    return sides;
  }

  private LargestBoxes boxes() {
    if (boxes == null) {
      kernel = new Kernel(workload);
      boxes = new LargestBoxes(kernel);
    }
    return boxes;
  }

  private static List<HeavyKey> plus(List<HeavyKey> keys, List<HeavyKey> more) {
    return Stream.concat(keys.stream(), more.stream()).toList();
  }
}
