package io.hyperrect.engine.function.scalar;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.collect.Iterables;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A template of PostgreSQL's {@code to_char} for numbers, such as {@code FM9,990.00}. */
final class NumberTemplate {
  private static final Pattern PART =
      Pattern.compile("(?is)FM|MI|PL|PR|RN|SG|TH|EEEE|\"[^\"]*+\"?|.");
  private static final Set<String> UNKNOWN =
      Set.of("B", "C", "EEEE", "L", "PL", "PR", "RN", "SG", "TH", "V");

  private final List<String> parts = new ArrayList<>();
  private final boolean padded;

  /** The digits' places, each 9 or 0, before and after the point. */
  private final String whole;

  private final String fraction;

  NumberTemplate(String template) {
    for (Matcher part = PART.matcher(template); part.find(); ) {
      String upper = Ascii.toUpperCase(part.group());
      if (UNKNOWN.contains(upper)) {
        throw new HyperrectException(
            ErrorCode.NOT_SUPPORTED,
            "Not supported: "
                + upper
                + " in a template of numbers. It takes 9, 0, the point, the comma, D, G, S, MI, FM and text in double quotes.");
      }
      parts.add(
          switch (upper) {
            case "D" -> ".";
            case "G" -> ",";
            case "FM", "MI", "S" -> upper;
            default -> part.group();
          });
    }
    padded = !parts.removeIf("FM"::equals);
    String places =
        parts.stream().filter(part -> part.matches("[09.]")).collect(Collectors.joining());
    int point = (places + ".").indexOf('.');
    whole = places.substring(0, point);
    fraction = places.substring(Math.min(point + 1, places.length()));
    if (fraction.contains(".")) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "A template of numbers has at most one point");
    }
  }

  /** As in C, a DOUBLE is rounded as the binary fraction that it is. */
  String format(Number number) {
    BigDecimal rounded =
        number instanceof Double real
            ? new BigDecimal(real).setScale(fraction.length(), RoundingMode.HALF_EVEN)
            : new BigDecimal(number.toString()).setScale(fraction.length(), RoundingMode.HALF_UP);
    boolean negative = rounded.signum() < 0;
    String digits = digits(rounded.abs());
    int firstPlace = Iterables.indexOf(parts, part -> part.matches("[09.]"));
    int signAt = parts.indexOf("S");
    String sign =
        signAt > firstPlace || parts.contains("MI")
            ? ""
            : negative ? "-" : signAt >= 0 ? "+" : blank();
    StringBuilder out = new StringBuilder();
    boolean started = false;
    int place = 0;
    for (int i = 0; i < parts.size(); i++) {
      String part = parts.get(i);
      String shown =
          switch (part) {
            case "9", "0" -> digits.substring(place, ++place);
            case "," -> started ? "," : " ";
            case "S" -> i < firstPlace ? "" : negative ? "-" : "+";
            case "MI" -> negative ? "-" : blank();
            default -> part.replace("\"", "");
          };
      if (part.matches("[09.,]") && shown.equals(" ")) {
        shown = blank();
      } else if (part.matches("[09.]") && !started) {
        out.append(sign);
        started = true;
      }
      out.append(shown);
    }
    return out.toString();
  }

  private String blank() {
    return padded ? " " : "";
  }

  /**
   * A character for each place: a digit, a space where none is shown, or # if the number is too
   * long.
   */
  private String digits(BigDecimal number) {
    String all = Strings.padStart(number.unscaledValue().toString(), fraction.length(), '0');
    String before = all.substring(0, all.length() - fraction.length());
    String after = all.substring(before.length());
    if (before.length() > whole.length()) {
      return "#".repeat(whole.length() + fraction.length());
    }
    if (!padded) {
      int kept =
          Math.max(
              fraction.lastIndexOf('0') + 1, CharMatcher.is('0').trimTrailingFrom(after).length());
      after = Strings.padEnd(after.substring(0, kept), fraction.length(), ' ');
    }
    int zeros =
        whole.contains("0")
            ? whole.length() - whole.indexOf('0')
            : after.isBlank() && !whole.isEmpty() ? 1 : 0;
    return Strings.padStart(Strings.padStart(before, zeros, '0'), whole.length(), ' ') + after;
  }
}
