package io.hyperrect.engine.format.infer;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a file's format says about its cells.
 *
 * @param trim whether spaces around text without quotes are padding
 * @param nulls the spellings of NULL that the user gave, or null for the usual ones
 */
public record CellRules(Quotes quotes, boolean trim, @Nullable List<String> nulls) {
  /** What quotes around a cell mean. */
  public enum Quotes {
    /** Nothing: every cell has them. */
    MEANINGLESS,
    /** That the cell, if it is text, is not NULL. */
    PROTECT_TEXT,
    /** That the cell is a string, as in JSON: a date perhaps, but no number and no boolean. */
    MARK_STRINGS
  }
}
