package io.hyperrect.rel;

import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;

/**
 * One input of the join, and how its rows take part.
 *
 * @param conditions what a look-up's row must meet, besides having the same keys, to be a match.
 *     They refer to the join's fields, and read only this atom and inner ones.
 */
public record Atom(Kind kind, RelDataType rowType, List<RexNode> conditions) {
  public Atom {
    conditions = List.copyOf(conditions);
  }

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

  public static Atom inner(RelDataType rowType) {
    return new Atom(Kind.INNER, rowType, List.of());
  }

  public boolean isInner() {
    return kind == Kind.INNER;
  }

  /** Whether every result has a row of this atom, so that without rows there is none. */
  public boolean isRequired() {
    return kind == Kind.INNER || kind == Kind.SEMI;
  }

  public int fieldCount() {
    return rowType.getFieldCount();
  }
}
