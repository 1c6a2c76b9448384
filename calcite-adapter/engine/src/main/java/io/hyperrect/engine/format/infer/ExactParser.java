package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Widening;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Reads whole and decimal numbers without loss, into the narrowest column that holds them. */
final class ExactParser extends CellParser {
  private final NumberScanner number;
  private final @Nullable ColumnType demanded;
  private final long[] unscaled;
  private final byte[] scales;

  /** The values that no long holds. */
  private @Nullable BigDecimal @Nullable [] wide;

  ExactParser(ColumnFormat reading, int rowCount) {
    number = new NumberScanner(reading);
    demanded = reading.demanded();
    unscaled = new long[rowCount];
    scales = new byte[rowCount];
  }

  @Override
  boolean readsStrings() {
    return demanded != null;
  }

  @Override
  boolean parse(byte[] bytes, int from, int to, int row) {
    long plain = demanded == null ? Digits.parse(bytes, from, to) : -1;
    if (plain < 0) {
      return parseAnyForm(bytes, from, to, row);
    }
    evidence.flags |= CellStats.CONVINCING;
    store(plain, 0, row);
    measure(to - from, 0);
    return true;
  }

  private boolean parseAnyForm(byte[] bytes, int from, int to, int row) {
    if (!number.scan(bytes, from, to)
        || number.integerDigits + number.scale > 2 * ColumnType.MAX_DIGITS) {
      return false;
    }
    evidence.flags |= number.flags;
    if (demanded != null) {
      return storeAs(demanded, number.toBigDecimal(bytes), row);
    } else if (number.hasExponent) {
      return false;
    } else if (number.fitsLong()) {
      store(number.negative ? -number.magnitude : number.magnitude, number.scale, row);
      measure(number.integerDigits, number.scale);
    } else {
      store(number.toBigDecimal(bytes), row);
    }
    return true;
  }

  /** Accepts 12.0 as an INTEGER, and refuses whatever would have to be rounded. */
  private boolean storeAs(ColumnType type, BigDecimal written, int row) {
    boolean anyDecimal = type.name() == SqlTypeName.DECIMAL && type.precision() == 0;
    int scale = anyDecimal ? Math.max(0, written.scale()) : type.scale();
    if (written.stripTrailingZeros().scale() > scale || scale > ColumnType.MAX_DIGITS) {
      return false;
    }
    BigDecimal value = written.setScale(scale, RoundingMode.UNNECESSARY);
    store(value, row);
    return switch (type.name()) {
      case INTEGER -> !evidence.has(CellStats.BEYOND_INT);
      case BIGINT -> !evidence.has(CellStats.BEYOND_LONG);
      default -> value.precision() <= (anyDecimal ? ColumnType.MAX_DIGITS : type.precision());
    };
  }

  private void store(BigDecimal value, int row) {
    measure(value.signum() == 0 ? 0 : value.precision() - value.scale(), value.scale());
    if (value.unscaledValue().bitLength() < Long.SIZE) {
      store(value.unscaledValue().longValue(), value.scale(), row);
      return;
    }
    if (wide == null) {
      wide = new BigDecimal[unscaled.length];
    }
    wide[row] = value;
    evidence.flags |= CellStats.BEYOND_INT | CellStats.BEYOND_LONG;
  }

  private void store(long value, int scale, int row) {
    unscaled[row] = value;
    scales[row] = (byte) scale;
    if (value != (int) value) {
      evidence.flags |= CellStats.BEYOND_INT;
    }
  }

  private void measure(int integerDigits, int scale) {
    evidence.integerDigits = Math.max(evidence.integerDigits, integerDigits);
    if (scale > 0) {
      evidence.minScale = Math.min(evidence.minScale, scale);
      evidence.maxScale = Math.max(evidence.maxScale, scale);
    }
  }

  @Override
  Column finish(boolean @Nullable [] nullRows) {
    int scale = evidence.maxScale;
    if (wide != null || (scale > 0 && evidence.integerDigits + scale > ColumnType.LONG_DIGITS)) {
      return objects(nullRows);
    } else if (scale > 0) {
      for (int row = 0; row < unscaled.length; row++) {
        unscaled[row] *= Widening.powerOfTen(scale - scales[row]);
      }
      return LongColumn.decimal(scale, unscaled, nullRows);
    } else if (evidence.has(CellStats.BEYOND_INT)) {
      return LongColumn.of(unscaled, nullRows);
    }
    int[] values = new int[unscaled.length];
    for (int row = 0; row < values.length; row++) {
      values[row] = (int) unscaled[row];
    }
    return new IntColumn(Encoding.INT, values, nullRows);
  }

  private Column objects(boolean @Nullable [] nullRows) {
    @Nullable Object[] values = new Object[unscaled.length];
    for (int row = 0; row < values.length; row++) {
      if (wide != null && wide[row] != null) {
        values[row] = wide[row];
      } else if (nullRows == null || !nullRows[row]) {
        values[row] = BigDecimal.valueOf(unscaled[row], scales[row]);
      }
    }
    return new ObjectColumn(values);
  }
}
