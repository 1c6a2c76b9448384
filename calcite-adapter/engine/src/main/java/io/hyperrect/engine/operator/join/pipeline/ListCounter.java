package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.operator.join.index.Level;
import java.util.List;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/** Counts, for each result, the codes that one or more lists share within some limits. */
final class ListCounter {
  private final List<ListSource> lists;
  private final @Nullable OuterLists outer;
  private final ListSource inner;
  private final CodeLimits limits;
  private final long @Nullable [] totals;
  private final @Nullable SharedCounts table;
  private int[] matches = {};

  /**
   * The lists that change least often come first.
   *
   * @param totals by node of the last list, the weight of all nodes before it; null if each is 1
   * @param transposed the last list's level transposed, for {@link SharedCounts}
   */
  ListCounter(
      List<ListSource> lists,
      CodeLimits limits,
      long @Nullable [] totals,
      @Nullable Level transposed,
      boolean mayMark) {
    this.lists = lists;
    this.outer = lists.size() == 1 ? null : new OuterLists(Util.skipLast(lists), mayMark);
    this.inner = Util.last(lists);
    this.limits = limits;
    this.totals = totals;
    this.table = transposed == null ? null : new SharedCounts(inner.level(), transposed);
  }

  /** See {@link ListSource#prefetch}. */
  int prefetch(Frame frame) {
    return table == null && outer != null ? inner.prefetch(frame) : 0;
  }

  /** Counts for as many results from {@code first} on as one call may, and returns the next. */
  int count(Frame frame, int first, int end, long[] counts) {
    if (outer == null) {
      measure(frame, first, end, counts);
      return end;
    }
    int[] parentNodes = frame.slots[inner.parentSlot()];
    int[] starts = inner.level().starts();
    int[] codes = inner.level().codes();
    int row = first;
    for (long work = 0; row < end && work < Step.WORK_LIMIT; ) {
      int runEnd = outer.runEnd(frame, row, end);
      CodeSet set = outer.at(frame, row);
      if (table != null) {
        runEnd = limits.runEnd(frame, row, runEnd);
        table.aim(set, outer.changes(), limits.low(frame, row), limits.high(frame, row));
        if (table.count(parentNodes, row, runEnd, counts)) {
          row = runEnd;
        }
      }
      for (; row < runEnd && work < Step.WORK_LIMIT; row++) {
        int to = starts[parentNodes[row] + 1];
        int from = limits.from(codes, starts[parentNodes[row]], to, frame, row);
        to = limits.to(codes, from, to, frame, row);
        counts[row] = totals == null ? set.count(codes, from, to) : weigh(set, from, to, totals);
        work += to - from;
      }
    }
    return row;
  }

  /** What one code adds to a result's count. */
  long share(Frame frame, int row, int code) {
    if (code < limits.low(frame, row) || code >= limits.high(frame, row)) {
      return 0;
    }
    int node = 0;
    for (int i = 0; i < lists.size(); i++) {
      node = lists.get(i).level().find(frame.slots[lists.get(i).parentSlot()][row], code);
      if (node < 0) {
        return 0;
      }
    }
    return totals == null ? 1 : totals[node + 1] - totals[node];
  }

  private void measure(Frame frame, int first, int end, long[] counts) {
    int[] parentNodes = frame.slots[inner.parentSlot()];
    int[] starts = inner.level().starts();
    int[] codes = inner.level().codes();
    for (int row = first; row < end; row++) {
      int to = starts[parentNodes[row] + 1];
      int from = limits.from(codes, starts[parentNodes[row]], to, frame, row);
      to = limits.to(codes, from, to, frame, row);
      counts[row] = totals == null ? to - from : totals[to] - totals[from];
    }
  }

  private long weigh(CodeSet set, int from, int to, long[] before) {
    int room = Math.min(set.size(), to - from) + 1;
    if (matches.length < room) {
      matches = new int[room + room / 2];
    }
    long sum = 0;
    for (int i = set.intersect(inner.level().codes(), from, to, matches, 0) - 1; i >= 0; i--) {
      sum += before[matches[i] + 1] - before[matches[i]];
    }
    return sum;
  }
}
