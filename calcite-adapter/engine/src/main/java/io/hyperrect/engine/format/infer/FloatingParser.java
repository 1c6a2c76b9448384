package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.format.table.ColumnType;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * Reads numbers as DOUBLE. Unless that type was asked for, or the number has an exponent, it
 * refuses a number whose nearest DOUBLE differs from it in a written digit.
 */
final class FloatingParser extends CellParser {
  static final Spellings WORDS =
      Spellings.anyCase("nan", "inf", "+inf", "infinity", "+infinity", "-inf", "-infinity");
  private static final int FIRST_NEGATIVE_WORD = 5;

  /** Every number of so many digits survives. */
  private static final int SAFE_DIGITS = 15;

  private static final int MAX_DIGITS = 400;

  /** The powers of ten that a double holds exactly. */
  private static final double[] POWERS = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22
  };

  private final NumberScanner number;
  private final boolean guess;
  private final double[] values;

  FloatingParser(ColumnFormat reading, int rowCount) {
    number = new NumberScanner(reading);
    guess = reading.isGuess();
    values = new double[rowCount];
  }

  @Override
  boolean readsStrings() {
    return !guess;
  }

  @Override
  boolean parse(byte[] bytes, int from, int to, int row) {
    if (!number.scan(bytes, from, to)) {
      int word = WORDS.indexOf(bytes, from, to);
      double infinity =
          word < FIRST_NEGATIVE_WORD ? Double.POSITIVE_INFINITY : Double.NEGATIVE_INFINITY;
      values[row] = word == 0 ? Double.NaN : infinity;
      return word >= 0;
    }
    evidence.flags |= number.flags;
    double magnitude = quickly();
    if (Double.isNaN(magnitude) && number.significantDigits() <= MAX_DIGITS) {
      magnitude = slowly(number.toBigDecimal(bytes).abs());
    }
    values[row] = number.negative ? -magnitude : magnitude;
    return !Double.isNaN(magnitude);
  }

  /** The nearest double to the digits, or NaN where that takes more than a division. */
  private double quickly() {
    int places = number.scale - number.exponent;
    if (number.significantDigits() > ColumnType.LONG_DIGITS || Math.abs(places) >= POWERS.length) {
      return Double.NaN;
    }
    double high = (double) number.magnitude;
    double power = POWERS[Math.abs(places)];
    if (number.significantDigits() <= SAFE_DIGITS) {
      // Both operands are exact, so the one rounding is the right one.
      return places < 0 ? high * power : high / power;
    } else if (places < 0) {
      return Double.NaN;
    }
    // The digits are exactly high + low, and a fused multiply-add gives a quotient's remainder.
    double low = (double) (number.magnitude - (long) high);
    double quotient = high / power;
    quotient += (Math.fma(-quotient, power, high) + low) / power;
    double remainder = Math.abs(Math.fma(-quotient, power, high) + low);
    boolean surelyNearest = remainder < 0.499 * power * Math.ulp(Math.nextDown(quotient));
    return surelyNearest && (remainder < 0.499 || !mustSurvive()) ? quotient : Double.NaN;
  }

  /** The nearest double, or NaN if the number must be refused. */
  private double slowly(BigDecimal exact) {
    double nearest = Double.parseDouble(exact.toString());
    if (Double.isInfinite(nearest) || (nearest == 0 && exact.signum() != 0)) {
      return Double.NaN;
    }
    if (mustSurvive()) {
      BigDecimal error = new BigDecimal(nearest).subtract(exact).abs();
      if (error.add(error).compareTo(exact.stripTrailingZeros().ulp().min(BigDecimal.ONE)) > 0) {
        return Double.NaN;
      }
    }
    return nearest;
  }

  private boolean mustSurvive() {
    return guess && !number.hasExponent;
  }

  @Override
  Column finish(boolean @Nullable [] nullRows) {
    return new DoubleColumn(Encoding.DOUBLE, values, nullRows);
  }
}
