package io.hyperrect.engine.exchange.skew;

import io.hyperrect.engine.exchange.statistics.HashBuckets;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Tiling;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Fits the cuts of a tiling to the observed keys. Moving a cut could not do that: it would still
 * fall on one side of a middling key, and one position cannot suit two atoms. So the cuts stay, and
 * the buckets of keys are dealt out between them, the fullest first, each to the interval whose
 * boxes it leaves least full. With one cut variable this is the longest-processing-time rule.
 */
final class Placement {
  /** Fullness counts no further, so that sums of its fourth power keep their precision. */
  private static final double FULLEST = 100;

  /** A box takes at least this much of its even share, however full other atoms have made it. */
  private static final double LEAST_ROOM = 0.25;

  /** Light buckets are dealt in runs, of which each interval should get about this many. */
  private static final int RUNS_PER_INTERVAL = 32;

  /** Marks, in the order of dealing, a whole run of buckets. */
  private static final int RUN = HashBuckets.COUNT;

  private final Subquery subquery;
  private final List<Box> boxes;

  /** For each placed variable, the fraction of each atom that each box spans along it. */
  private final Map<Integer, double[][]> spanned = new HashMap<>();

  private Placement(Subquery subquery, Tiling tiling) {
    this.subquery = subquery;
    this.boxes = tiling.boxes().stream().filter(Objects::nonNull).toList();
  }

  /** The tiled subquery with each cut variable placed, allowing for those placed before it. */
  static Residual of(Subquery subquery, Tiling tiling) {
    Placement placement = new Placement(subquery, tiling);
    Map<Integer, int[]> places = new HashMap<>();
    subquery.parts().stream()
        .flatMap(part -> part.atom().variables().stream())
        .distinct()
        .filter(variable -> placement.boxes.stream().anyMatch(box -> box.side(variable) < 1))
        .forEachOrdered(variable -> places.put(variable, placement.new Dealer(variable).deal()));
    return subquery.tiled(tiling, places);
  }

  /** The bytes of an atom that a box meets, were it to span all of one variable. */
  private double bytesAcross(int box, int atom, int variable) {
    double bytes = subquery.parts().get(atom).bytes();
    for (int dimension : subquery.dimensionsOf(atom)) {
      double[][] known = spanned.get(dimension);
      if (dimension != variable) {
        bytes *= known == null ? boxes.get(box).side(dimension) : known[box][atom];
      }
    }
    return bytes;
  }

  /** Places one variable's buckets. */
  private final class Dealer {
    private final int variable;

    /** The atoms that have the variable, and their sampled rows in each bucket. */
    private final int[] atoms;

    private final int[][] histograms;

    /** Where each interval between two cuts starts, and the intervals that each box spans. */
    private final int[] starts;

    private final int runLength;
    private final int[] first = new int[boxes.size()];
    private final int[] end = new int[boxes.size()];

    /** For each atom, how much one sampled row adds to each box's fullness. */
    private final double[][] rowWeights;

    private final double[] crossSections = new double[boxes.size()];
    private final double[] fullness = new double[boxes.size()];

    Dealer(int variable) {
      this.variable = variable;
      List<AtomPart> parts = subquery.parts();
      atoms = IntStream.range(0, parts.size()).filter(a -> parts.get(a).has(variable)).toArray();
      histograms =
          Arrays.stream(atoms)
              .mapToObj(a -> parts.get(a).histogram(variable))
              .toArray(int[][]::new);
      starts = boxes.stream().mapToInt(box -> box.low(variable)).distinct().sorted().toArray();
      runLength = Integer.highestOneBit(1 + HashBuckets.COUNT / RUNS_PER_INTERVAL / starts.length);
      rowWeights = new double[atoms.length][boxes.size()];
      for (int index = 0; index < boxes.size(); index++) {
        Box box = boxes.get(index);
        first[index] = Arrays.binarySearch(starts, box.low(variable));
        end[index] =
            box.high(variable) == Box.SPACE
                ? starts.length
                : Arrays.binarySearch(starts, box.high(variable));
        crossSections[index] = box.volume() / box.side(variable);
        double room = room(index);
        for (int i = 0; i < atoms.length && room > 0; i++) {
          rowWeights[i][index] = bytesAcross(index, atoms[i], variable) / sampled(atoms[i]) / room;
        }
      }
    }

    private int sampled(int atom) {
      return Math.max(1, subquery.parts().get(atom).rows().count());
    }

    /**
     * The bytes that a box may take of the atoms that have the variable. A small box gets a little
     * less than its due, as the sample measures it less well.
     */
    private double room(int box) {
      double side = boxes.get(box).side(variable);
      double even = 0;
      double others = 0;
      double variance = 0;
      for (int atom = 0; atom < subquery.parts().size(); atom++) {
        AtomPart part = subquery.parts().get(atom);
        double bytes = bytesAcross(box, atom, variable);
        if (part.has(variable)) {
          even += side * bytes;
          variance +=
              bytes * bytes * side / sampled(atom) * (1 - 1.0 / part.atom().keySample().stride());
        } else {
          others += bytes;
        }
      }
      return Math.max(
          LEAST_ROOM * even, subquery.bytes(boxes.get(box)) - others - 2 * Math.sqrt(variance));
    }

    /** Each bucket's coordinate. Those without sampled rows stay where they hash to. */
    int[] deal() {
      int[] places = new int[HashBuckets.COUNT];
      Arrays.setAll(places, bucket -> bucket * HashBuckets.WIDTH);
      long[][] dealt = new long[atoms.length][starts.length + 1];
      double[] after = new double[boxes.size()];
      double[] steps = new double[starts.length + 1];
      int[] counts = new int[atoms.length];
      for (int item : fullestFirst()) {
        int from = item & ~RUN;
        int to = from + (item == from ? 1 : runLength);
        System.arraycopy(fullness, 0, after, 0, after.length);
        for (int i = 0; i < atoms.length; i++) {
          double[] weights = rowWeights[i];
          counts[i] = 0;
          for (int bucket = from; bucket < to; bucket++) {
            counts[i] += histograms[i][bucket];
          }
          double rows = counts[i];
          for (int box = 0; box < after.length; box++) {
            after[box] += rows * weights[box];
          }
        }
        int interval = leastFull(after, steps);
        for (int box = 0; box < after.length; box++) {
          fullness[box] =
              first[box] <= interval && interval < end[box] ? after[box] : fullness[box];
        }
        for (int i = 0; i < atoms.length; i++) {
          dealt[i][interval + 1] += counts[i];
        }
        Arrays.fill(places, from, to, starts[interval]);
      }
      recordShares(dealt);
      return places;
    }

    /** The interval with the least mean fourth power of its boxes' fullness: a soft maximum. */
    private int leastFull(double[] after, double[] steps) {
      Arrays.fill(steps, 0);
      for (int box = 0; box < after.length; box++) {
        double full = after[box] < FULLEST ? after[box] : FULLEST;
        double term = crossSections[box] * (full * full) * (full * full);
        steps[first[box]] += term;
        steps[end[box]] -= term;
      }
      int best = 0;
      double least = Double.MAX_VALUE;
      double score = 0;
      for (int interval = 0; interval < starts.length; interval++) {
        score += steps[interval];
        if (score < least) {
          least = score;
          best = interval;
        }
      }
      return best;
    }

    /** The runs, but in place of one that is much fuller than the mean, its single buckets. */
    private int[] fullestFirst() {
      double[] weights = new double[HashBuckets.COUNT];
      double[] runs = new double[HashBuckets.COUNT / runLength];
      double total = 0;
      int shift = Integer.numberOfTrailingZeros(runLength);
      for (int i = 0; i < atoms.length; i++) {
        double rowWeight = Arrays.stream(rowWeights[i]).sum();
        for (int bucket = 0; bucket < HashBuckets.COUNT; bucket++) {
          double weight = histograms[i][bucket] * rowWeight;
          weights[bucket] += weight;
          runs[bucket >> shift] += weight;
          total += weight;
        }
      }
      LongStream.Builder order = LongStream.builder();
      for (int run = 0; run < runs.length; run++) {
        if (runs[run] <= 3 * total / runs.length) {
          offer(order, runs[run], RUN | run << shift);
        } else {
          for (int bucket = run << shift; bucket < (run + 1) << shift; bucket++) {
            offer(order, weights[bucket], bucket);
          }
        }
      }
      return order.build().sorted().mapToInt(entry -> (int) entry).toArray();
    }

    private static void offer(LongStream.Builder order, double weight, int item) {
      if (weight > 0) {
        // Positive floats are ordered as their bits are, so one long sorts weight and item.
        order.add((long) -Float.floatToIntBits((float) weight) << Integer.SIZE | item);
      }
    }

    private void recordShares(long[][] dealt) {
      double[][] shares = new double[boxes.size()][subquery.parts().size()];
      for (int i = 0; i < atoms.length; i++) {
        long[] before = dealt[i];
        for (int interval = 1; interval < before.length; interval++) {
          before[interval] += before[interval - 1];
        }
        for (int box = 0; box < shares.length; box++) {
          shares[box][atoms[i]] =
              (double) (before[end[box]] - before[first[box]]) / sampled(atoms[i]);
        }
      }
      spanned.put(variable, shares);
    }
  }
}
