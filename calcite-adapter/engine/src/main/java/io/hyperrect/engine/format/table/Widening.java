package io.hyperrect.engine.format.table;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/** Moves numbers into a type that holds them all without loss. */
public final class Widening {
  private Widening() {}

  /** The column in the form that the type has. Only numbers change. */
  public static Column to(ColumnType type, Column column) {
    return switch (type.name()) {
      case BIGINT ->
          column instanceof IntColumn ? LongColumn.of(longs(column), column.nulls()) : column;
      case DECIMAL ->
          type.isScaledLong() ? scaled(type.scale(), column) : wide(type.scale(), column);
      case DOUBLE ->
          new DoubleColumn(Encoding.DOUBLE, ((DoubleColumn) column).values(), column.nulls());
      default -> column;
    };
  }

  /** Ten to a power of 0 to 18. */
  public static long powerOfTen(int exponent) {
    long power = 1;
    for (int i = 0; i < exponent; i++) {
      power *= 10;
    }
    return power;
  }

  private static long[] longs(Column column) {
    if (column instanceof LongColumn longs) {
      return longs.values();
    }
    int[] narrow = ((IntColumn) column).values();
    long[] values = new long[narrow.length];
    for (int row = 0; row < values.length; row++) {
      values[row] = narrow[row];
    }
    return values;
  }

  private static Column scaled(int scale, Column column) {
    long factor = powerOfTen(scale - (column instanceof LongColumn longs ? longs.scale() : 0));
    long[] values = longs(column);
    if (factor != 1) {
      values = values.clone();
      for (int row = 0; row < values.length; row++) {
        values[row] *= factor;
      }
    }
    return LongColumn.decimal(scale, values, column.nulls());
  }

  private static Column wide(int scale, Column column) {
    @Nullable Object[] values = new Object[column.size()];
    for (int row = 0; row < values.length; row++) {
      if (column.get(row) instanceof Number number) {
        BigDecimal decimal =
            number instanceof BigDecimal exact ? exact : BigDecimal.valueOf(number.longValue());
        values[row] = decimal.setScale(scale, RoundingMode.UNNECESSARY);
      }
    }
    return new ObjectColumn(values);
  }
}
