package io.hyperrect.rel;

import org.apache.calcite.rel.type.RelDataType;

/** One input of the join, and how its rows take part. */
public record Atom(Kind kind, RelDataType rowType) {
  /**
   * How an atom's rows take part. Every kind but {@link #INNER} is a look-up: it matches each row
   * of the inner atoms' join on variables that those atoms bind.
   */
  public enum Kind {
    INNER,
    /** Keeps the rows that have a match. */
    SEMI,
    /** Keeps the rows that have no match. */
    ANTI,
    /** Pairs a row with each match, or with NULLs where there is none. */
    LEFT
  }

  public boolean isInner() {
    return kind == Kind.INNER;
  }

  public int fieldCount() {
    return rowType.getFieldCount();
  }
}
