package io.hyperrect.engine.operator.join.pipeline;

import io.hyperrect.engine.runtime.Counts;
import java.util.Arrays;

/**
 * Merges results that agree on everything that is still needed, by adding their weights.
 *
 * <p>On the path a, b, c of a longer cycle, b is of no further use once c is bound, and all paths
 * from one a to one c have the same continuations. The outer slots (a) are constant over a run of
 * results, so the run is merged in a table by the newest variable's code (c).
 */
public final class MergeStep extends Step {
  private final int[] outerSlots;
  private final int codeSlot;
  private final int[] outerValues;
  private final long[] weightByCode;

  /** The codes of the current run. One place is spare, for a write that is not counted. */
  private final int[] codes;

  private int codeCount;

  /** How many codes of an ended run are still to be emitted. */
  private int draining;

  /** The wiring carries the outer slots and the code slot, and nothing else. */
  public MergeStep(Wiring wiring, int codeSlot, int domain) {
    super(wiring);
    this.outerSlots =
        wiring.carried().stream().mapToInt(slot -> slot).filter(slot -> slot != codeSlot).toArray();
    this.codeSlot = codeSlot;
    this.outerValues = new int[outerSlots.length];
    this.weightByCode = new long[domain];
    this.codes = new int[domain + 1];
  }

  @Override
  boolean hasWork() {
    return super.hasWork() || draining > 0;
  }

  @Override
  void flush() {
    if (draining == 0) {
      draining = codeCount;
    }
  }

  @Override
  void advance() {
    output.size = 0;
    output.weights = outputWeights;
    while (hasWork() && output.size < Frame.CAPACITY) {
      if (draining > 0) {
        drain();
      } else if (codeCount > 0 && runEnd() == position) {
        flush();
      } else {
        for (int i = 0; i < outerSlots.length; i++) {
          outerValues[i] = input.slots[outerSlots[i]][position];
        }
        collect(runEnd());
      }
    }
  }

  /** Where the results stop having the current outer values. */
  private int runEnd() {
    int runEnd = end;
    for (int i = 0; i < outerSlots.length; i++) {
      int[] slot = input.slots[outerSlots[i]];
      int row = position;
      while (row < runEnd && slot[row] == outerValues[i]) {
        row++;
      }
      runEnd = row;
    }
    return runEnd;
  }

  private void collect(int runEnd) {
    int[] slot = input.slots[codeSlot];
    long[] weights = input.weights;
    int count = codeCount;
    for (int row = position; row < runEnd; row++) {
      int code = slot[row];
      long before = weightByCode[code];
      weightByCode[code] = Counts.add(before, weights == null ? 1 : weights[row]);
      codes[count] = code;
      count += (int) ((before - 1) >>> 63);
    }
    codeCount = count;
    position = runEnd;
  }

  private void drain() {
    int first = output.size;
    int count = Math.min(draining, Frame.CAPACITY - first);
    int[] slot = output.slots[codeSlot];
    for (int i = 0; i < count; i++) {
      int code = codes[codeCount - draining + i];
      slot[first + i] = code;
      outputWeights[first + i] = weightByCode[code];
      weightByCode[code] = 0;
    }
    for (int i = 0; i < outerSlots.length; i++) {
      Arrays.fill(output.slots[outerSlots[i]], first, first + count, outerValues[i]);
    }
    output.size += count;
    draining -= count;
    codeCount = draining == 0 ? 0 : codeCount;
  }
}
