package io.hyperrect.engine.data.key;

import com.google.common.collect.Comparators;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.apache.calcite.runtime.SqlFunctions;
import org.jspecify.annotations.Nullable;

/** The order of boxed values, in which those with one {@link KeyForm canonical form} are equal. */
public final class ValueOrder {
  private static final Comparator<Iterable<@Nullable Object>> BY_FIRST_DIFFERENCE =
      Comparators.<@Nullable Object, @Nullable Object>lexicographical(ValueOrder::compare);

  private ValueOrder() {}

  /** NULL is last, and equal to itself. Numbers may be of any classes. */
  @SuppressWarnings("unchecked") // Both are of one SQL type, which has an order.
  public static int compare(@Nullable Object a, @Nullable Object b) {
    if (a == null || b == null) {
      return Boolean.compare(a == null, b == null);
    } else if (a instanceof Number x && b instanceof Number y) {
      if (isFloating(x) || isFloating(y)) {
        return Double.compare(x.doubleValue() + 0.0, y.doubleValue() + 0.0);
      }
      return x instanceof BigDecimal || y instanceof BigDecimal
          ? SqlFunctions.toBigDecimal(x).compareTo(SqlFunctions.toBigDecimal(y))
          : Long.compare(x.longValue(), y.longValue());
    } else if (a instanceof Object[] || a instanceof List<?>) {
      return BY_FIRST_DIFFERENCE.compare(parts(a), parts(b));
    }
    return ((Comparable<Object>) a).compareTo(b);
  }

  public static boolean isFloating(Number number) {
    return number instanceof Double || number instanceof Float;
  }

  private static List<@Nullable Object> parts(Object nested) {
    return nested instanceof Object[] fields
        ? Arrays.asList(fields)
        : Collections.unmodifiableList((List<?>) nested);
  }
}
