package io.hyperrect.engine.operator.join.pipeline;

/** Extends each result with the row of its leaf, where no leaf has more than one. */
public final class SingleRowStep extends Step {
  private final int leafSlot;
  private final int[] starts;

  public SingleRowStep(Wiring wiring, int leafSlot, int[] starts) {
    super(wiring);
    this.leafSlot = leafSlot;
    this.starts = starts;
  }

  @Override
  void advance() {
    int[] leaves = input.slots[leafSlot];
    int count = 0;
    for (int row = position; row < end; row++) {
      int first = starts[leaves[row]];
      parents[count] = row;
      nodes[count] = first;
      count += starts[leaves[row] + 1] - first;
    }
    position = end;
    emitKept(count);
  }
}
