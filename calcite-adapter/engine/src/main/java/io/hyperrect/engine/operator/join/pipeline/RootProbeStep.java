package io.hyperrect.engine.operator.join.pipeline;

/**
 * Finds whether a result's code has rows in the first level of a trie, where a node is its code.
 */
public final class RootProbeStep extends Step {
  private final int codeSlot;
  private final int[] starts;
  private final ProbeStep.Keep keep;
  private final int missingNode;

  /** With {@link ProbeStep.Keep#ALL}, a result whose code has no rows gets {@code missingNode}. */
  public RootProbeStep(
      Wiring wiring, int codeSlot, int[] starts, ProbeStep.Keep keep, int missingNode) {
    super(wiring);
    this.codeSlot = codeSlot;
    this.starts = starts;
    this.keep = keep;
    this.missingNode = missingNode;
  }

  @Override
  void advance() {
    int[] codes = input.slots[codeSlot];
    int flip = keep == ProbeStep.Keep.MISSING ? 1 : 0;
    int always = keep == ProbeStep.Keep.ALL ? 1 : 0;
    int count = 0;
    for (int row = position; row < end; row++) {
      int code = codes[row];
      int found = (starts[code] - starts[code + 1]) >>> 31;
      parents[count] = row;
      nodes[count] = missingNode + ((code - missingNode) & -found);
      count += (found ^ flip) | always;
    }
    position = end;
    emitKept(count);
  }
}
