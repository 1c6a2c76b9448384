package io.hyperrect.driver.internal.calcitefix;

import org.apache.calcite.sql.SqlWindow;

/**
 * Calcite drops the frame of a window that builds on another, as in {@code (w ROWS 1 PRECEDING)}.
 */
public final class RefinedWindows {
  /** The place of EXCLUDE among a window's operands. It has no setter. */
  private static final int EXCLUSION = 8;

  private RefinedWindows() {}

  /** Gives what Calcite has made of a window the frame that was written. */
  public static SqlWindow withFrame(SqlWindow resolved, SqlWindow written) {
    resolved.setLowerBound(written.getLowerBound());
    resolved.setUpperBound(written.getUpperBound());
    resolved.setOperand(EXCLUSION, written.getExclude());
    return resolved;
  }
}
