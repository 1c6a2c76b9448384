package io.hyperrect.engine.operator.join.pipeline;

import org.apache.calcite.sql.SqlKind;

/** Keeps the results in which two variables' codes differ, or are in order. */
public final class CompareStep extends Step {
  private final int leftSlot;
  private final int rightSlot;
  private final SqlKind kind;

  /** The kind is {@code NOT_EQUALS}, {@code LESS_THAN} or {@code LESS_THAN_OR_EQUAL}. */
  public CompareStep(Wiring wiring, int leftSlot, SqlKind kind, int rightSlot) {
    super(wiring);
    this.leftSlot = leftSlot;
    this.rightSlot = rightSlot;
    this.kind = kind;
  }

  @Override
  void advance() {
    int[] left = input.slots[leftSlot];
    int[] right = input.slots[rightSlot];
    int slack = kind == SqlKind.LESS_THAN_OR_EQUAL ? 1 : 0;
    int eitherWay = kind == SqlKind.NOT_EQUALS ? -1 : 0;
    int count = 0;
    for (int row = position; row < end; row++) {
      int difference = left[row] - right[row];
      parents[count] = row;
      count += ((difference - slack) | (-difference & eitherWay)) >>> 31;
    }
    position = end;
    emitKept(count);
  }
}
