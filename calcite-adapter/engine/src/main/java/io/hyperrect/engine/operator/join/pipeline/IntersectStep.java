package io.hyperrect.engine.operator.join.pipeline;

import java.util.Arrays;
import java.util.List;

/** Extends each result with every code that two or more lists share, as a node of the last. */
public final class IntersectStep extends Step {
  private final OuterLists outer;
  private final ListSource inner;
  private final CodeLimits limits;

  /** Matches that did not fit into the last frame: those from {@link #taken} to {@link #found}. */
  private int[] foundNodes = new int[2 * Frame.CAPACITY];

  private int[] foundParents = new int[2 * Frame.CAPACITY];
  private int found;
  private int taken;

  /** The lists come in the order in which their parents are bound. */
  public IntersectStep(Wiring wiring, List<ListSource> lists, CodeLimits limits, boolean mayMark) {
    super(wiring);
    this.limits = limits;
    this.outer = new OuterLists(lists.subList(0, lists.size() - 1), mayMark);
    this.inner = lists.get(lists.size() - 1);
  }

  @Override
  boolean hasWork() {
    return super.hasWork() || taken < found;
  }

  @Override
  void accept(Frame frame) {
    super.accept(frame);
    nodes[0] = inner.prefetch(frame);
  }

  @Override
  void advance() {
    if (found - taken < Frame.CAPACITY / 2) {
      System.arraycopy(foundNodes, taken, foundNodes, 0, found - taken);
      System.arraycopy(foundParents, taken, foundParents, 0, found - taken);
      found -= taken;
      taken = 0;
      findMore();
    }
    int count = Math.min(found - taken, Frame.CAPACITY);
    System.arraycopy(foundNodes, taken, nodes, 0, count);
    System.arraycopy(foundParents, taken, parents, 0, count);
    taken += count;
    emit(count);
  }

  private void findMore() {
    int[] parentNodes = input.slots[inner.parentSlot()];
    int[] starts = inner.level().starts();
    int[] codes = inner.level().codes();
    int row = position;
    for (long work = 0; row < end && found < Frame.CAPACITY && work < WORK_LIMIT; row++) {
      int to = starts[parentNodes[row] + 1];
      int from = limits.from(codes, starts[parentNodes[row]], to, input, row);
      to = limits.to(codes, from, to, input, row);
      if (from < to) {
        CodeSet set = outer.at(input, row);
        int most = Math.min(set.size(), to - from);
        if (found + most >= foundNodes.length) {
          foundNodes = Arrays.copyOf(foundNodes, found + most + most / 2 + 1);
          foundParents = Arrays.copyOf(foundParents, foundNodes.length);
        }
        int count = set.intersect(codes, from, to, foundNodes, found);
        Arrays.fill(foundParents, found, found + count, row);
        found += count;
        work += to - from;
      }
    }
    position = row;
  }
}
