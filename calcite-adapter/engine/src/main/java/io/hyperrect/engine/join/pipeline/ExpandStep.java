package io.hyperrect.engine.join.pipeline;

import org.jspecify.annotations.Nullable;

/** Extends each result with every node of a range: a trie node's children, or a leaf's rows. */
public final class ExpandStep extends Step {
  private final int parentSlot;
  private final int @Nullable [] starts;

  /** How much of the range of the result at {@link #position} is done. */
  private int done;

  /** Parent {@code p} has the range from {@code starts[p]}; without starts, just node {@code p}. */
  public ExpandStep(Wiring wiring, int parentSlot, int @Nullable [] starts) {
    super(wiring);
    this.parentSlot = parentSlot;
    this.starts = starts;
  }

  @Override
  void advance() {
    int[] parentNodes = input.slots[parentSlot];
    int count = 0;
    int row = position;
    while (row < end && count < Frame.CAPACITY) {
      int parent = parentNodes[row];
      int from = starts == null ? parent : starts[parent] + done;
      int length = starts == null ? 1 : starts[parent + 1] - from;
      int taken = Math.min(length, Frame.CAPACITY - count);
      for (int i = 0; i < taken; i++) {
        parents[count + i] = row;
        nodes[count + i] = from + i;
      }
      count += taken;
      if (taken < length) {
        done += taken;
      } else {
        done = 0;
        row++;
      }
    }
    position = row;
    emit(count);
  }
}
