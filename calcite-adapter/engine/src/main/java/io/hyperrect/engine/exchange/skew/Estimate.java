package io.hyperrect.engine.exchange.skew;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.exchange.statistics.HashBuckets;
import io.hyperrect.tiling.Box;
import io.hyperrect.tiling.Router;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A way to find the fraction of an atom whose keys meet each box of a residual query. */
enum Estimate {
  /** From each key column's histogram, as if the columns were independent. It takes no time. */
  BY_COLUMNS {
    @Override
    double[] shares(AtomPart part, Residual residual) {
      List<@Nullable Box> boxes = residual.tiling().boxes();
      double[] shares = new double[boxes.size()];
      Arrays.fill(shares, part.share());
      for (int variable : part.atom().variables()) {
        int[] cuts = cuts(boxes, variable);
        if (cuts.length == 2 || part.rows().count() == 0) {
          continue;
        }
        double[] below = rowsBelow(cuts, part.histogram(variable), residual.places().get(variable));
        for (int machine = 0; machine < shares.length; machine++) {
          Box box = boxes.get(machine);
          if (box != null) {
            double rows =
                below[Arrays.binarySearch(cuts, box.high(variable))]
                    - below[Arrays.binarySearch(cuts, box.low(variable))];
            shares[machine] *= rows / part.rows().count();
          }
        }
      }
      return shares;
    }
  },

  /** By routing the sample, which also sees frequent keys that occur together. */
  BY_ROWS {
    @Override
    double[] shares(AtomPart part, Residual residual) {
      Router router = Router.of(residual.tiling(), part.atom().variables());
      if (router.cutDimensions().isEmpty() || part.rows().count() == 0) {
        return BY_COLUMNS.shares(part, residual);
      }
      int[][] coordinates =
          router.cutDimensions().stream()
              .map(variable -> residual.coordinates(variable, part.hashes(variable), part.rows()))
              .toArray(int[][]::new);
      return Arrays.stream(router.route(coordinates, part.rows().count()))
          .mapToDouble(rows -> (double) rows.length / part.atom().keySample().size())
          .toArray();
    }
  };

  /** By machine. For one without a box the value means nothing. */
  abstract double[] shares(AtomPart part, Residual residual);

  /** The boxes' edges along one dimension, ascending, from 0 to the cube's end. */
  private static int[] cuts(List<@Nullable Box> boxes, int dimension) {
    TreeSet<Integer> cuts = new TreeSet<>(Set.of(Box.SPACE));
    for (Box box : boxes) {
      cuts.add(box == null ? 0 : box.low(dimension));
    }
    return Ints.toArray(cuts);
  }

  private static double[] rowsBelow(int[] cuts, int[] histogram, int @Nullable [] places) {
    double[] below = new double[cuts.length];
    if (places != null) {
      for (int bucket = 0; bucket < histogram.length; bucket++) {
        below[Math.abs(Arrays.binarySearch(cuts, places[bucket]) + 1)] += histogram[bucket];
      }
      for (int cut = 1; cut < cuts.length; cut++) {
        below[cut] += below[cut - 1];
      }
      return below;
    }
    int bucket = 0;
    long rows = 0;
    for (int cut = 0; cut < cuts.length; cut++) {
      for (; bucket < HashBuckets.of(cuts[cut]); bucket++) {
        rows += histogram[bucket];
      }
      double inside = (double) (cuts[cut] % HashBuckets.WIDTH) / HashBuckets.WIDTH;
      below[cut] = (double) rows + (inside == 0 ? 0 : inside * histogram[bucket]);
    }
    return below;
  }
}
