package io.hyperrect.engine.operator.join.pipeline;

import com.google.common.primitives.Ints;
import io.hyperrect.engine.operator.join.index.Level;
import java.util.List;

/** The range of codes to which comparisons with bound variables confine the next one. */
public final class CodeLimits {
  /**
   * One comparison.
   *
   * @param slot holds the code of the bound variable
   * @param lower whether the next variable must be the greater one
   * @param strict whether the two must differ
   */
  public record Limit(int slot, boolean lower, boolean strict) {}

  private final int[] slots;
  private final Limit[] lower;
  private final Limit[] upper;

  public CodeLimits(List<Limit> limits) {
    slots = limits.stream().mapToInt(Limit::slot).toArray();
    lower = limits.stream().filter(Limit::lower).toArray(Limit[]::new);
    upper = limits.stream().filter(limit -> !limit.lower()).toArray(Limit[]::new);
  }

  /** The slots that the limits read. */
  public List<Integer> slots() {
    return Ints.asList(slots);
  }

  /** The least code that a result allows. */
  int low(Frame frame, int row) {
    int low = 0;
    for (Limit limit : lower) {
      low = Math.max(low, frame.slots[limit.slot][row] + (limit.strict ? 1 : 0));
    }
    return low;
  }

  /** The code after the greatest that a result allows. */
  int high(Frame frame, int row) {
    int high = Integer.MAX_VALUE;
    for (Limit limit : upper) {
      high = Math.min(high, frame.slots[limit.slot][row] + (limit.strict ? 0 : 1));
    }
    return high;
  }

  /** Where the allowed codes of a sorted list begin. */
  int from(int[] codes, int from, int to, Frame frame, int row) {
    return lower.length == 0 ? from : Level.lowerBound(codes, from, to, low(frame, row));
  }

  /** Where they end. */
  int to(int[] codes, int from, int to, Frame frame, int row) {
    return upper.length == 0 ? to : Level.lowerBound(codes, from, to, high(frame, row));
  }

  /** The first result from {@code row} up to {@code end} whose limits are not those of that one. */
  int runEnd(Frame frame, int row, int end) {
    return frame.runEnd(slots, row, end);
  }
}
