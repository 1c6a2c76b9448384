package io.hyperrect.engine.data.key;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.rel.JoinSpec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The canonical form of a key's values, which is the same in every process. Values are equal in SQL
 * exactly when their forms are: 1 and 1.0, 1.5 and 1.500, 0.0 and -0.0.
 *
 * <p>The form is a long wherever one can hold the value: an exact number times {@code 10^scale}, or
 * a double's bits. Everything else is an object with a dependable {@code equals}.
 */
public record KeyForm(int scale) {
  /** The form for columns of the given types, which are compared with each other. */
  public static KeyForm of(List<RelDataType> types) {
    int scale = 0;
    for (RelDataType type : types) {
      if (type.getSqlTypeName() == SqlTypeName.DECIMAL) {
        scale = Math.max(scale, Math.min(type.getScale(), Numerics.LONG_DIGITS));
      }
    }
    return new KeyForm(scale);
  }

  /** The form of one of a join's variables. */
  public static KeyForm of(JoinSpec spec, int variable) {
    return of(
        spec.variables().get(variable).fields().stream()
            .map(field -> spec.field(field).getType())
            .toList());
  }

  /** The forms of all rows, if each is a long and no value needs boxing. */
  long @Nullable [] longs(Column column) {
    if (column instanceof DoubleColumn doubles) {
      double[] values = doubles.values();
      long[] bits = new long[values.length];
      for (int row = 0; row < values.length; row++) {
        bits[row] = bits(values[row]);
      }
      return bits;
    }
    return Numerics.atScale(column, scale);
  }

  /** The form of one value: a {@code Long} wherever {@link #longs} would give one. */
  Object canonical(Object value) {
    if (value instanceof String) {
      return value;
    } else if (value instanceof Double || value instanceof Float) {
      return bits(((Number) value).doubleValue());
    } else if (value instanceof BigDecimal decimal) {
      return exact(decimal);
    } else if (value instanceof Number number) {
      // Through text, since an unsigned long has no other exact view.
      return exact(new BigDecimal(number.toString()));
    } else if (value instanceof Interval interval) {
      return interval.span();
    } else if (value instanceof Object[] fields) {
      return canonicalList(Arrays.asList(fields));
    } else if (value instanceof List<?> elements) {
      return canonicalList(elements);
    } else if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream()
          .map(entry -> canonicalList(Arrays.asList(entry.getKey(), entry.getValue())))
          .collect(Collectors.toSet());
    }
    return value;
  }

  private List<@Nullable Object> canonicalList(List<?> values) {
    List<@Nullable Object> forms = new ArrayList<>(values.size());
    for (Object value : values) {
      forms.add(value == null ? null : canonical(value));
    }
    return forms;
  }

  private Object exact(BigDecimal value) {
    BigDecimal scaled = value.scaleByPowerOfTen(scale).stripTrailingZeros();
    if (scaled.scale() <= 0 && scaled.precision() - scaled.scale() <= Numerics.LONG_DIGITS + 1) {
      BigInteger whole = scaled.toBigInteger();
      if (whole.bitLength() < Long.SIZE) {
        return whole.longValue();
      }
    }
    return scaled;
  }

  private static long bits(double value) {
    // Adding zero turns -0.0 into 0.0, and doubleToLongBits gives every NaN one pattern.
    return Double.doubleToLongBits(value + 0.0);
  }
}
