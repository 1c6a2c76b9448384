package io.hyperrect.engine.operator.aggregate;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Selection;
import io.hyperrect.engine.data.key.DimensionHash;
import io.hyperrect.engine.data.key.KeyForm;
import io.hyperrect.engine.plan.Environment;
import io.hyperrect.engine.runtime.Threads;
import java.util.List;

/**
 * Partial states, parted into those that are certainly alone with their key and the rest. Where
 * most groups are small, few are in two states, and the others need never enter a hash table.
 *
 * <p>Each key's hash sets a bit, and a second one if it finds the first set. That table is an
 * eighth of the size of a hash table, and takes no branch.
 *
 * @param lone whole groups
 * @param shared states that may have to be merged
 */
record LoneGroups(List<Batch> lone, List<Batch> shared) {
  /** Fewer rows are merged in the cache, and more would leave too few places to each. */
  static final int LEAST_ROWS = 1 << 15;

  static final int MOST_ROWS = 1 << 23;

  /** The memory that it takes for each row, besides the copy of the rows. */
  static final int ROW_BYTES = 16;

  private static final int PLACES_PER_ROW = 8;
  private static final int MULTIPLIER = 0x9E3779B9;
  private static final long SEED = 0x510E527FADE682D1L;

  /** The keys are the first columns, and have the given forms. */
  static LoneGroups of(List<Batch> states, List<KeyForm> forms, Environment environment) {
    Threads threads = environment.threads();
    int rows = states.stream().mapToInt(Batch::rowCount).sum();
    int shift = Integer.numberOfLeadingZeros(Math.max(Long.SIZE, PLACES_PER_ROW * rows));
    List<int[]> places =
        threads.map(states.size(), i -> places(states.get(i), forms, shift, environment));
    // Two bits for each place: seen, and seen again.
    long[] marks = new long[(-1 >>> shift >>> 5) + 1];
    for (int[] some : places) {
      environment.cancellation().check();
      for (int place : some) {
        long seen = 1L << (2 * place);
        marks[place >>> 5] |= seen | ((marks[place >>> 5] & seen) << 1);
      }
    }
    List<Selection> again = threads.map(states.size(), i -> seenAgain(places.get(i), marks));
    if (2L * again.stream().mapToInt(Selection::count).sum() > rows) {
      return new LoneGroups(List.of(), states);
    }
    return new LoneGroups(
        threads.map(
            states.size(),
            i -> pick(states.get(i), again.get(i).complement(states.get(i).rowCount()))),
        threads.map(states.size(), i -> pick(states.get(i), again.get(i))));
  }

  private static int[] places(
      Batch state, List<KeyForm> forms, int shift, Environment environment) {
    environment.cancellation().check();
    int[] places = DimensionHash.ofKeys(state, forms, SEED, environment.spread());
    for (int row = 0; row < places.length; row++) {
      places[row] = (places[row] * MULTIPLIER) >>> shift;
    }
    return places;
  }

  private static Selection seenAgain(int[] places, long[] marks) {
    int[] rows = new int[places.length];
    int count = 0;
    for (int row = 0; row < places.length; row++) {
      rows[count] = row;
      count += (int) (marks[places[row] >>> 5] >>> (2 * places[row] + 1)) & 1;
    }
    return new Selection(rows, count);
  }

  private static Batch pick(Batch state, Selection rows) {
    return state.gather(rows.rows(), rows.count());
  }
}
