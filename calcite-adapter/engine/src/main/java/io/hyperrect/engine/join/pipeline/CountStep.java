package io.hyperrect.engine.join.pipeline;

import io.hyperrect.engine.join.index.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Multiplies each result's weight by the number of codes that two or more lists share. */
public final class CountStep extends Step {
  private final OuterLists outer;
  private final ListSource inner;
  private final @Nullable SharedCounts table;

  /**
   * The lists come in the order in which their parents are bound.
   *
   * @param transposed the last list's level {@link Level#transpose transposed}, if many of its
   *     lists meet the same outer ones
   */
  public CountStep(
      Wiring wiring, List<ListSource> lists, @Nullable Level transposed, boolean mayMark) {
    super(wiring);
    this.outer = new OuterLists(lists.subList(0, lists.size() - 1), mayMark);
    this.inner = lists.get(lists.size() - 1);
    this.table = transposed == null ? null : new SharedCounts(inner.level(), transposed);
  }

  @Override
  void accept(Frame frame) {
    super.accept(frame);
    nodes[0] = table == null ? inner.prefetch(frame) : 0;
  }

  @Override
  void advance() {
    int[] parentNodes = input.slots[inner.parentSlot()];
    int[] starts = inner.level().starts();
    int[] codes = inner.level().codes();
    // A counted variable has no node, so that array holds the counts, by row.
    int[] counts = nodes;
    int first = position;
    int row = first;
    for (long work = 0; row < end && work < WORK_LIMIT; ) {
      int runEnd = outer.runEnd(input, row, end);
      CodeSet set = outer.at(input, row);
      int[] known = table == null ? null : table.of(set, outer.changes(), parentNodes, row, runEnd);
      if (known != null) {
        for (; row < runEnd; row++) {
          counts[row] = known[parentNodes[row]];
        }
      }
      for (; row < runEnd && work < WORK_LIMIT; row++) {
        int from = starts[parentNodes[row]];
        int to = starts[parentNodes[row] + 1];
        counts[row] = set.count(codes, from, to);
        work += to - from;
      }
    }
    position = row;
    emitCounts(counts, first, row);
  }
}
