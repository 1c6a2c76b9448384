package io.hyperrect.engine.function.scalar;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** C's {@code printf}, as DuckDB has it. A number is rounded as the double that it is. */
final class Printf {
  static final ScalarFunction FUNCTION =
      TextFunctions.text("PRINTF", SqlTypeFamily.CHARACTER, SqlTypeFamily.ANY)
          .optional(1)
          .repeating()
          .expanding(Printf::onNumbersAndTexts)
          .body(Printf::format);

  private static final Pattern PLACEHOLDER =
      Pattern.compile(
          "%(?:([1-9]\\d{0,5})\\$)?([-+ 0,]*+)(\\d{0,6})(?:\\.(\\d{0,3}))?[lh]{0,2}(.?)");
  private static final int DEFAULT_DIGITS = 6;

  private final String flags;
  private final int width;

  /** Negative if none is given. */
  private final int precision;

  private final String letter;

  private Printf(MatchResult placeholder) {
    flags = placeholder.group(2);
    width = Integer.parseInt("0" + placeholder.group(3));
    precision = placeholder.group(4) == null ? -1 : Integer.parseInt("0" + placeholder.group(4));
    letter = placeholder.group(5);
  }

  private static RexNode onNumbersAndTexts(RexBuilder builder, RexCall call) {
    return call.clone(
        call.getType(),
        call.getOperands().stream()
            .map(
                each ->
                    SqlTypeUtil.isNumeric(each.getType()) || SqlTypeUtil.isBoolean(each.getType())
                        ? each
                        : Elements.asText(builder, each))
            .toList());
  }

  private static String format(Arguments arguments) {
    StringBuilder out = new StringBuilder();
    Matcher placeholder = PLACEHOLDER.matcher(arguments.text(0));
    int index = 0;
    while (placeholder.find()) {
      placeholder.appendReplacement(out, "");
      if (placeholder.group().equals("%%")) {
        out.append('%');
        continue;
      }
      index = placeholder.group(1) == null ? index + 1 : Integer.parseInt(placeholder.group(1));
      String text =
          index < arguments.count() ? new Printf(placeholder).fill(arguments.value(index)) : null;
      if (text == null) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "PRINTF takes %s, for a number %f, %e and %g, and for an integer %d, %x and %o, each with an argument. It cannot fill "
                + placeholder.group());
      }
      out.append(text);
    }
    return placeholder.appendTail(out).toString();
  }

  /** Null if the value does not fit the letter. */
  private @Nullable String fill(Object value) {
    if (letter.equals("s")) {
      String text =
          value instanceof BigDecimal exact
              ? exact.toPlainString()
              : value instanceof Double || value instanceof Float
                  ? TextFunctions.spell(value)
                  : value.toString();
      boolean cut = precision >= 0 && precision < text.codePointCount(0, text.length());
      return pad(cut ? text.substring(0, text.offsetByCodePoints(0, precision)) : text);
    }
    if (!(value instanceof Number number)) {
      return null;
    } else if (letter.matches("[feEgG]")) {
      double real = number.doubleValue();
      boolean negative = Double.compare(real, 0.0) < 0;
      return Double.isFinite(real)
          ? signed(negative, real(new BigDecimal(Math.abs(real))))
          : pad(sign(negative) + (Double.isNaN(real) ? "nan" : "inf"));
    } else if (!letter.matches("[dixXo]")
        || number instanceof Double
        || number instanceof Float
        || Elements.decimal(number).stripTrailingZeros().scale() > 0) {
      return null;
    }
    BigInteger whole = Elements.decimal(number).toBigInteger();
    boolean decimal = letter.matches("[di]");
    String digits =
        decimal
            ? whole.abs().toString()
            : Long.toUnsignedString(whole.longValueExact(), letter.equals("o") ? 8 : 16);
    return signed(decimal && whole.signum() < 0, Strings.padStart(digits, precision, '0'));
  }

  private String real(BigDecimal value) {
    int digits = precision < 0 ? DEFAULT_DIGITS : precision;
    if (letter.equals("f")) {
      return value.setScale(digits, RoundingMode.HALF_EVEN).toPlainString();
    }
    boolean shortest = letter.equalsIgnoreCase("g");
    int significant = shortest ? Math.max(1, digits) : digits + 1;
    BigDecimal rounded =
        value.round(new MathContext(significant, RoundingMode.HALF_EVEN)).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    if (shortest && exponent >= -4 && exponent < significant) {
      return rounded.toPlainString();
    }
    BigDecimal front = rounded.scaleByPowerOfTen(-exponent);
    return (shortest ? front : front.setScale(digits, RoundingMode.UNNECESSARY)).toPlainString()
        + String.format(Locale.ROOT, "e%+03d", exponent);
  }

  private String signed(boolean negative, String number) {
    StringBuilder digits =
        new StringBuilder(letter.matches("[XEG]") ? Ascii.toUpperCase(number) : number);
    if (flags.contains(",")) {
      int end = CharMatcher.inRange('0', '9').negate().indexIn(number + ".");
      for (int at = end - 3; at > 0; at -= 3) {
        digits.insert(at, ',');
      }
    }
    String sign = sign(negative);
    return flags.contains("0") && !flags.contains("-")
        ? sign + Strings.padStart(digits.toString(), width - sign.length(), '0')
        : pad(sign + digits);
  }

  private String sign(boolean negative) {
    return negative ? "-" : flags.contains("+") ? "+" : flags.contains(" ") ? " " : "";
  }

  private String pad(String text) {
    String spaces = " ".repeat(Math.max(0, width - text.codePointCount(0, text.length())));
    return flags.contains("-") ? text + spaces : spaces + text;
  }
}
