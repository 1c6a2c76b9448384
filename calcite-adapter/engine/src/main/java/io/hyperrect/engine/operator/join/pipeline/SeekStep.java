package io.hyperrect.engine.operator.join.pipeline;

import org.jspecify.annotations.Nullable;

/**
 * Extends each result with those rows of its leaf whose key lies between limits that the result
 * gives. Where nothing later reads the rows, it only counts them.
 */
public final class SeekStep extends Step {
  private final int leafSlot;
  private final LeafRanges.Seek seek;
  private final long @Nullable [] counts;

  /** For each result of the input, the places that are still to be emitted. */
  private final LeafRanges ranges = new LeafRanges();

  /** With {@code mayCount} false, the step never gives a result a weight of its own. */
  public SeekStep(Wiring wiring, int leafSlot, LeafRanges.Seek seek, boolean mayCount) {
    super(wiring);
    this.leafSlot = leafSlot;
    this.seek = seek;
    this.counts =
        mayCount && wiring.fetches().isEmpty() && wiring.weights() == null
            ? new long[Frame.CAPACITY]
            : null;
  }

  @Override
  void accept(Frame frame) {
    super.accept(frame);
    ranges.reset(frame.slots[leafSlot], end, seek.leaves().starts());
    ranges.narrow(frame, seek);
  }

  @Override
  void advance() {
    int[] from = ranges.from;
    int[] to = ranges.to;
    if (counts != null) {
      for (int row = position; row < end; row++) {
        counts[row] = (long) to[row] - from[row];
      }
      emitCounts(counts, position, end);
      position = end;
      return;
    }
    int count = 0;
    while (position < end && count < Frame.CAPACITY) {
      int taken = Math.min(to[position] - from[position], Frame.CAPACITY - count);
      for (int i = 0; i < taken; i++) {
        parents[count + i] = position;
        nodes[count + i] = from[position] + i;
      }
      count += taken;
      from[position] += taken;
      position += from[position] == to[position] ? 1 : 0;
    }
    emit(count);
  }
}
