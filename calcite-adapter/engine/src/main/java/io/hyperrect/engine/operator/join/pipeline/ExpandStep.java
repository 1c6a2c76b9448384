package io.hyperrect.engine.operator.join.pipeline;

import org.jspecify.annotations.Nullable;

/** Extends each result with every node of a range: a trie node's children, or a leaf's rows. */
public final class ExpandStep extends Step {
  /** Ranges of this length are written sooner by filling and copying arrays than node by node. */
  private static final int LONG_RANGE = 16;

  private final int parentSlot;
  private final int @Nullable [] starts;
  private final int[] codes;
  private final @Nullable CodeLimits limits;

  /** How much of the range of the result at {@link #position} is done. */
  private int done;

  /** Whether the ranges of the last frame were long. */
  private boolean copies;

  /** Parent {@code p} has the range from {@code starts[p]}; without starts, just node {@code p}. */
  public ExpandStep(Wiring wiring, int parentSlot, int @Nullable [] starts) {
    super(wiring);
    this.parentSlot = parentSlot;
    this.starts = starts;
    this.codes = new int[0];
    this.limits = null;
  }

  /** The step that lists the children whose codes lie within limits. */
  public ExpandStep(Wiring wiring, ListSource list, CodeLimits limits) {
    super(wiring);
    this.parentSlot = list.parentSlot();
    this.starts = list.level().starts();
    this.codes = list.level().codes();
    this.limits = limits.slots().isEmpty() ? null : limits;
  }

  @Override
  void advance() {
    int[] parentNodes = input.slots[parentSlot];
    int count = 0;
    int row = position;
    while (row < end && count < Frame.CAPACITY) {
      int parent = parentNodes[row];
      int from = starts == null ? parent : starts[parent];
      int to = starts == null ? parent + 1 : starts[parent + 1];
      if (limits != null) {
        from = limits.from(codes, from, to, input, row);
        to = limits.to(codes, from, to, input, row);
      }
      from += done;
      int taken = Math.min(to - from, Frame.CAPACITY - count);
      if (copies) {
        emitRange(row, from, taken, count);
      } else {
        for (int i = 0; i < taken; i++) {
          parents[count + i] = row;
          nodes[count + i] = from + i;
        }
      }
      count += taken;
      if (from + taken < to) {
        done += taken;
      } else {
        done = 0;
        row++;
      }
    }
    if (!copies) {
      emit(count);
    }
    copies = count >= LONG_RANGE * (row - position);
    position = row;
  }
}
