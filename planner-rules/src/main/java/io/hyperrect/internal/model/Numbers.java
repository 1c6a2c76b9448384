package io.hyperrect.internal.model;

import java.math.BigDecimal;
import java.math.MathContext;

/** Numbers as users write and read them, alike in every locale. */
public final class Numbers {
  private Numbers() {}

  /** A decimal number such as {@code 2.5} or {@code 1e6}, or NaN for any other text. */
  public static double parse(String text) {
    try {
      return new BigDecimal(text.strip()).doubleValue();
    } catch (NumberFormatException e) {
      return Double.NaN;
    }
  }

  /** Six significant digits, or all those before the point, without trailing zeros. */
  public static String format(double value) {
    return format(value, 6);
  }

  /** As {@link #format(double)}, with the given number of significant digits. */
  public static String format(double value, int digits) {
    if (!Double.isFinite(value)) {
      return Double.toString(value);
    }
    double magnitude = Math.abs(value);
    if (magnitude >= Math.pow(10, digits) && magnitude < 1e9) {
      return Long.toString(Math.round(value));
    }
    BigDecimal rounded = new BigDecimal(value).round(new MathContext(digits)).stripTrailingZeros();
    return magnitude >= 1e9 || magnitude < 1e-6
        ? rounded.toString().replace("E+", "e").replace('E', 'e')
        : rounded.toPlainString();
  }
}
