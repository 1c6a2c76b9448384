package io.hyperrect.engine.join.pipeline;

/** Keeps the results whose code has rows in the first level of a trie. */
public final class RootProbeStep extends Step {
  private final int codeSlot;
  private final int[] starts;

  public RootProbeStep(Wiring wiring, int codeSlot, int[] starts) {
    super(wiring);
    this.codeSlot = codeSlot;
    this.starts = starts;
  }

  @Override
  void advance() {
    int[] codes = input.slots[codeSlot];
    int count = 0;
    for (int row = position; row < end; row++) {
      int code = codes[row];
      parents[count] = row;
      nodes[count] = code;
      count += (starts[code] - starts[code + 1]) >>> 31;
    }
    position = end;
    emit(count);
  }
}
