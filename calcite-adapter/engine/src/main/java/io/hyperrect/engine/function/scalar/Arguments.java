package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.List;
import org.apache.calcite.runtime.SqlFunctions;
import org.jspecify.annotations.Nullable;

/** The arguments of one call for one row, as Calcite's rows hold them. */
public final class Arguments {
  private final @Nullable Object[] values;

  /** What the function has made of an earlier row's arguments, which are often the same. */
  @Nullable Object memo;

  /** It keeps the array, which the caller may fill anew for each row. */
  public Arguments(@Nullable Object[] values) {
    this.values = values;
  }

  public int count() {
    return values.length;
  }

  public @Nullable Object orNull(int index) {
    return values[index];
  }

  public Object value(int index) {
    return requireNonNull(values[index]);
  }

  public String text(int index) {
    return value(index).toString();
  }

  /** A text that the call may leave out. */
  public String text(int index, String otherwise) {
    return index < values.length ? text(index) : otherwise;
  }

  public long integer(int index) {
    Number number = (Number) value(index);
    return number instanceof BigDecimal decimal ? decimal.longValueExact() : number.longValue();
  }

  /** An integer that the call may leave out. */
  public long integer(int index, long otherwise) {
    return index < values.length ? integer(index) : otherwise;
  }

  public double real(int index) {
    return ((Number) value(index)).doubleValue();
  }

  /** A floating-point number is the decimal that it is shown as. */
  public BigDecimal decimal(int index) {
    Object value = value(index);
    return value instanceof Double || value instanceof Float
        ? new BigDecimal(value.toString())
        : SqlFunctions.toBigDecimal(value);
  }

  public List<?> list(int index) {
    return (List<?>) value(index);
  }

  boolean hasNull() {
    for (Object value : values) {
      if (value == null) {
        return true;
      }
    }
    return false;
  }
}
