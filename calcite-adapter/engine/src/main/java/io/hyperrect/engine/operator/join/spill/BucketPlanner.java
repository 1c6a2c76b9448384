package io.hyperrect.engine.operator.join.spill;

import io.hyperrect.engine.data.column.ValueRange;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.memory.Block;
import io.hyperrect.engine.operator.join.spill.Footprint.KeyColumn;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Chooses the buckets of the variables that a box is to be cut along. */
final class BucketPlanner {
  /** Buckets for each part, so that cuts can follow the rows as they really lie. */
  private static final int RESOLUTION = 4;

  private static final int SAMPLED_BLOCKS = 128;

  /** Sparser integers gain nothing from ranges, and may crowd into a few of them. */
  private static final int MAX_VALUES_PER_ROW = 8;

  /** Unlike any seed that routed the rows here, and the same in every run. */
  private static final long SEED = 0x6A09E667F3BCC908L;

  /** A column of some rows, whichever atoms read it. */
  private record Origin(List<Block> rows, int column) {}

  private final Footprint footprint;
  private final List<List<Block>> atoms;
  private final List<Extent> extents;

  BucketPlanner(Footprint footprint, List<List<Block>> atoms, List<Extent> extents) {
    this.footprint = footprint;
    this.atoms = atoms;
    this.extents = extents;
  }

  /**
   * The buckets of each variable that has more than one part.
   *
   * @param maxCells the most cells that an atom may have
   * @param depth how often these rows have been sorted into cells already
   */
  Map<Integer, Buckets> plan(int[] parts, int maxCells, int depth) {
    List<List<Integer>> classes = classes(parts);
    int[] counts = new int[footprint.variableCount()];
    for (List<Integer> variables : classes) {
      long most = variables.stream().mapToInt(variable -> parts[variable]).max().orElseThrow();
      variables.forEach(variable -> counts[variable] = (int) Math.min(maxCells, most * RESOLUTION));
    }
    for (int atom = 0; atom < atoms.size(); atom++) {
      List<Integer> own =
          footprint.keyColumns(atom).keySet().stream().filter(v -> counts[v] > 0).toList();
      while (own.stream().mapToDouble(v -> counts[v]).reduce(1, (a, b) -> a * b) > maxCells) {
        int finest = own.stream().max(Comparator.comparingInt(v -> counts[v])).orElseThrow();
        int fewer = counts[finest] - Math.max(1, counts[finest] / 8);
        // Below two buckets, variables of a class drop out one at a time.
        List<Integer> variables = classOf(classes, finest);
        for (int variable : fewer > 1 ? variables : List.of(finest)) {
          counts[variable] = fewer;
        }
      }
    }
    Map<Integer, Buckets> buckets = new HashMap<>();
    for (List<Integer> all : classes) {
      List<Integer> variables = all.stream().filter(variable -> counts[variable] > 1).toList();
      if (!variables.isEmpty()) {
        Buckets shared = buckets(variables, counts[variables.get(0)], depth);
        variables.forEach(variable -> buckets.put(variable, shared));
      }
    }
    return buckets;
  }

  /** The variables to cut. Those that read the same column share buckets, and so share cells. */
  private List<List<Integer>> classes(int[] parts) {
    List<List<Integer>> classes = new ArrayList<>();
    Map<Origin, Integer> firstReader = new HashMap<>();
    for (int variable = 0; variable < footprint.variableCount(); variable++) {
      if (parts[variable] > 1) {
        List<Integer> own = new ArrayList<>(List.of(variable));
        for (KeyColumn key : footprint.keys(variable)) {
          Integer other = firstReader.putIfAbsent(origin(key), variable);
          if (other != null && !own.contains(other)) {
            List<Integer> earlier = classOf(classes, other);
            classes.remove(earlier);
            own.addAll(earlier);
          }
        }
        classes.add(own);
      }
    }
    return classes;
  }

  private static List<Integer> classOf(List<List<Integer>> classes, int variable) {
    return classes.stream().filter(each -> each.contains(variable)).findFirst().orElseThrow();
  }

  private Buckets buckets(List<Integer> variables, int count, int depth) {
    Map<Origin, Long> rows = new LinkedHashMap<>();
    long min = Long.MAX_VALUE;
    long max = Long.MIN_VALUE;
    for (int variable : variables) {
      footprint.keys(variable).forEach(k -> rows.put(origin(k), extents.get(k.atom()).rows()));
      min = Math.min(min, footprint.range(extents, variable).min());
      max = Math.max(max, footprint.range(extents, variable).max());
    }
    ValueRange range = new ValueRange(min, max);
    double span = Footprint.span(range);
    long total = rows.values().stream().mapToLong(Long::longValue).sum();
    // Rows that have crowded into one range twice are hashed, which parts them for sure.
    if (depth > 1 || span == 0 || span > (double) MAX_VALUES_PER_ROW * total) {
      return new Buckets.Hashed(count, new DimensionHash(SEED + depth, variables.get(0), true));
    }
    Buckets.Ranged ranges = new Buckets.Ranged(count, range);
    for (Origin origin : rows.keySet()) {
      int stride = (origin.rows().size() - 1) / SAMPLED_BLOCKS + 1;
      IntStream.iterate(0, block -> block < origin.rows().size(), block -> block + stride)
          .forEach(
              block ->
                  ranges.observe(origin.rows().get(block).read().column(origin.column()), stride));
    }
    ranges.settle();
    return ranges;
  }

  private Origin origin(KeyColumn key) {
    return new Origin(atoms.get(key.atom()), key.column());
  }
}
