package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.runtime.Counts;
import java.util.List;

/** Multiplies each result's weight by the number of codes that two or more lists share. */
public final class CountStep extends Step {
  private final OuterLists outer;
  private final ListSource inner;

  /** The lists come in the order in which their parents are bound. */
  public CountStep(Wiring wiring, List<ListSource> lists, boolean mayMark) {
    super(wiring);
    this.outer = new OuterLists(lists.subList(0, lists.size() - 1), mayMark);
    this.inner = lists.get(lists.size() - 1);
  }

  @Override
  void advance() {
    int[] parentNodes = input.slots[inner.parentSlot()];
    int[] starts = inner.level().starts();
    int[] codes = inner.level().codes();
    // A counted variable has no node, so that array holds the counts.
    int[] counts = nodes;
    int count = 0;
    int row = position;
    for (long work = 0; row < end && work < WORK_LIMIT; row++) {
      int from = starts[parentNodes[row]];
      int to = starts[parentNodes[row] + 1];
      if (from < to) {
        int shared = outer.at(input, row).count(codes, from, to);
        parents[count] = row;
        counts[count] = shared;
        count += -shared >>> 31;
        work += to - from;
      }
    }
    position = row;
    emit(count);
    boolean weighted = output.weights != null;
    for (int i = 0; i < count; i++) {
      outputWeights[i] = weighted ? Counts.multiply(outputWeights[i], counts[i]) : counts[i];
    }
    output.weights = outputWeights;
  }
}
