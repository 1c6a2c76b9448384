package io.hyperrect.engine.operator.window;

/**
 * Which rows of its partition a row's function reads.
 *
 * @param keyField for RANGE with an offset, the order's key in a type that compares with the bounds
 */
public record WindowFrame(Unit unit, Bound start, Bound end, Exclusion exclusion, int keyField) {
  /** The field of what has none. */
  public static final int NO_FIELD = -1;

  /** The whole partition. */
  public static final WindowFrame PARTITION =
      new WindowFrame(Unit.ROWS, Bound.UNBOUNDED, Bound.UNBOUNDED, Exclusion.NO_OTHERS, NO_FIELD);

  /** What an offset counts. */
  public enum Unit {
    ROWS,
    RANGE,
    GROUPS
  }

  /** Where a bound lies from the current row. */
  public enum Side {
    UNBOUNDED,
    PRECEDING,
    CURRENT,
    FOLLOWING
  }

  /** What is left out around the current row. */
  public enum Exclusion {
    NO_OTHERS,
    CURRENT_ROW,
    GROUP,
    TIES
  }

  /**
   * One end of a frame.
   *
   * @param field has the offset, or for RANGE the key's value at this end
   */
  public record Bound(Side side, int field) {
    public static final Bound UNBOUNDED = new Bound(Side.UNBOUNDED, NO_FIELD);
    public static final Bound CURRENT = new Bound(Side.CURRENT, NO_FIELD);

    @Override
    public String toString() {
      return field == NO_FIELD ? side.name() : side + " $" + field;
    }
  }

  boolean isPartition() {
    return start.side == Side.UNBOUNDED
        && end.side == Side.UNBOUNDED
        && exclusion == Exclusion.NO_OTHERS;
  }

  boolean needsPeers() {
    return exclusion == Exclusion.GROUP
        || exclusion == Exclusion.TIES
        || unit == Unit.GROUPS
        || (unit == Unit.RANGE && (start.side == Side.CURRENT || end.side == Side.CURRENT));
  }

  @Override
  public String toString() {
    return "%s %s..%s".formatted(unit, start, end)
        + (exclusion == Exclusion.NO_OTHERS ? "" : " EXCLUDE " + exclusion);
  }
}
