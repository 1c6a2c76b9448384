package io.hyperrect.engine.operator.join.pipeline;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.operator.join.index.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Multiplies each result's weight by the number of a variable's values, without listing them. It
 * counts the codes that the variable's lists share, and subtracts those that an anti join or a
 * {@code <>} rules out.
 */
public final class CountStep extends Step {
  /**
   * What is counted.
   *
   * @param lists those that change least often first
   * @param totals by node of the last list, the weight of all nodes before it; null if each is 1
   * @param transposed the last list's level {@link Level#transpose transposed}, if many of its
   *     lists meet the same outer ones
   * @param ruledOut the lists together with that of an anti join; empty if there is none
   * @param unequalSlots the variables whose codes do not count
   */
  public record Counted(
      List<ListSource> lists,
      CodeLimits limits,
      long @Nullable [] totals,
      @Nullable Level transposed,
      List<ListSource> ruledOut,
      List<Integer> unequalSlots) {}

  private final ListCounter shared;
  private final @Nullable ListCounter ruledOut;
  private final int[] unequalSlots;
  private final long[] counts = new long[Frame.CAPACITY];

  public CountStep(Wiring wiring, Counted counted, boolean mayMark) {
    super(wiring);
    shared =
        new ListCounter(counted.lists, counted.limits, counted.totals, counted.transposed, mayMark);
    ruledOut =
        counted.ruledOut.isEmpty()
            ? null
            : new ListCounter(counted.ruledOut, counted.limits, counted.totals, null, mayMark);
    unequalSlots = Ints.toArray(counted.unequalSlots);
  }

  @Override
  void accept(Frame frame) {
    super.accept(frame);
    nodes[0] = shared.prefetch(frame);
  }

  @Override
  void advance() {
    int first = position;
    // The output's weights are not yet written, and so can hold what is subtracted.
    int last = ruledOut == null ? end : ruledOut.count(input, first, end, outputWeights);
    position = shared.count(input, first, last, counts);
    for (int row = first; ruledOut != null && row < position; row++) {
      counts[row] -= outputWeights[row];
    }
    for (int i = 0; i < unequalSlots.length; i++) {
      subtractEqual(i, first, position);
    }
    emitCounts(counts, first, position);
  }

  private void subtractEqual(int index, int from, int to) {
    int[] codes = input.slots[unequalSlots[index]];
    for (int row = from; row < to; row++) {
      boolean counted = counts[row] > 0;
      for (int earlier = 0; earlier < index; earlier++) {
        counted &= input.slots[unequalSlots[earlier]][row] != codes[row];
      }
      if (counted && (ruledOut == null || ruledOut.share(input, row, codes[row]) == 0)) {
        counts[row] -= shared.share(input, row, codes[row]);
      }
    }
  }
}
