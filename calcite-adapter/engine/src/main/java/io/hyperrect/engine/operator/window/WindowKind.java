package io.hyperrect.engine.operator.window;

/** What a window function does. */
public enum WindowKind {
  ROW_NUMBER,
  RANK,
  DENSE_RANK,
  PERCENT_RANK,
  CUME_DIST,
  NTILE,
  LAG,
  LEAD,
  FIRST_VALUE,
  LAST_VALUE,
  NTH_VALUE,
  /** Any aggregate, over the frame. */
  AGGREGATE;

  /** Whether it gives the value of some other row. */
  public boolean picksValue() {
    return compareTo(LAG) >= 0 && this != AGGREGATE;
  }

  public boolean readsFrame() {
    return compareTo(FIRST_VALUE) >= 0;
  }

  /** Whether it is 1 for a partition's first row, and depends on no later row. */
  public boolean isRank() {
    return this == ROW_NUMBER || this == RANK || this == DENSE_RANK;
  }
}
