package io.hyperrect.engine.data.column;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * Says that only rows matter whose value in a column is not NULL and lies between two limits, both
 * included. A null limit is none.
 *
 * <p>A limit is a {@link String} for text, and otherwise a {@link BigDecimal}: the number itself,
 * or the days of a DATE, the milliseconds of a TIME, or the microseconds of a timestamp.
 */
public record ColumnBounds(int column, @Nullable Object least, @Nullable Object greatest) {
  /** Whether a value from {@code min} to {@code max} may lie within. True if the kinds differ. */
  public boolean overlap(Object min, Object max) {
    return !isLess(max, least) && !isLess(greatest, min);
  }

  /** The narrowest bounds that cover these and others, whose limits are of the same kind. */
  public ColumnBounds span(ColumnBounds other) {
    return new ColumnBounds(
        column,
        other.least == null || isLess(other.least, least) ? other.least : least,
        other.greatest == null || isLess(greatest, other.greatest) ? other.greatest : greatest);
  }

  private static boolean isLess(@Nullable Object a, @Nullable Object b) {
    if (a instanceof BigDecimal first && b instanceof BigDecimal second) {
      return first.compareTo(second) < 0;
    }
    return a instanceof String first && b instanceof String second && first.compareTo(second) < 0;
  }
}
