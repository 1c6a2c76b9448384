package io.hyperrect.engine.operator.join.pipeline;

import java.util.Arrays;

/** Repeats each result as often as its weight says, for a join whose rows are listed. */
public final class RepeatStep extends Step {
  /** How many copies of the result at {@link #position} are done. */
  private long done;

  public RepeatStep(Wiring wiring) {
    super(wiring);
  }

  @Override
  void advance() {
    long[] weights = input.weights;
    int count = 0;
    while (position < end && count < Frame.CAPACITY) {
      long left = (weights == null ? 1 : weights[position]) - done;
      int taken = (int) Math.min(left, Frame.CAPACITY - count);
      Arrays.fill(parents, count, count + taken, position);
      count += taken;
      done = taken < left ? done + taken : 0;
      position += taken < left ? 0 : 1;
    }
    emit(count);
    output.weights = null;
  }
}
