package io.hyperrect.engine.data.column;

import io.hyperrect.engine.runtime.CurrentCancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.AbstractList;
import java.util.Objects;
import java.util.RandomAccess;

/** The evenly spaced integers of GENERATE_SERIES, as a list that stores none of them. */
public final class Series extends AbstractList<Number> implements RandomAccess {
  private final long first;
  private final long step;
  private final int size;
  private final boolean wide;

  /** From the first as far as the last. Unless they are wide, the elements are Integers. */
  public Series(long first, long last, long step, boolean wide) {
    this.first = first;
    this.step = step;
    this.size =
        count(BigDecimal.valueOf(first), BigDecimal.valueOf(last), BigDecimal.valueOf(step));
    this.wide = wide;
  }

  /** How many steps from the first do not pass the last. */
  public static int count(BigDecimal first, BigDecimal last, BigDecimal step) {
    if (step.signum() == 0) {
      throw new HyperrectException(ErrorCode.INVALID_VALUE, "The step of a series cannot be zero");
    }
    BigDecimal steps = last.subtract(first).divide(step, 0, RoundingMode.FLOOR);
    if (steps.compareTo(BigDecimal.valueOf(Integer.MAX_VALUE)) >= 0) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED, "A series has at most " + Integer.MAX_VALUE + " values");
    }
    return steps.signum() < 0 ? 0 : steps.intValueExact() + 1;
  }

  /** An element, without a box. */
  public long at(int index) {
    return first + index * step;
  }

  @Override
  public Number get(int index) {
    CurrentCancellation.check(index);
    long value = at(Objects.checkIndex(index, size));
    return wide ? (Number) Long.valueOf(value) : (Number) Integer.valueOf((int) value);
  }

  @Override
  public int size() {
    return size;
  }
}
