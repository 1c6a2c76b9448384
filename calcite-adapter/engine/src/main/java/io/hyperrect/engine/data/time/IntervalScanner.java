package io.hyperrect.engine.data.time;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads an interval: {@code 1 day 2 hours ago}, {@code 1-2 3 04:05:06} or {@code P1DT2H}. */
public final class IntervalScanner {
  private static final String NUMBER = "[-+]?\\s*+(?:\\d{1,19}+(?:\\.\\d{0,30}+)?|\\.\\d{1,30}+)";

  private static final Pattern ITEM =
      Pattern.compile(
          "(?:(?<sign>[-+]?)\\s*+(?<first>\\d{1,10})"
              + "(?::(?<minutes>[0-5]?\\d)(?::(?<seconds>[0-5]?\\d)(?:\\.(?<fraction>\\d*+))?)?|-(?<months>1[01]|0?\\d))"
              + "(?![-\\d.])|(?<number>"
              + NUMBER
              + ")\\s*+(?<unit>[a-z]*+))[\\s,]*+");

  private static final Pattern ISO_ITEM = Pattern.compile("(t?)(" + NUMBER + ")([ymwdhs])");

  private final String text;
  private final Set<DatePart> seen = EnumSet.noneOf(DatePart.class);
  private Interval sum = Interval.ZERO;

  private IntervalScanner(String text) {
    this.text = text;
  }

  public static Interval interval(String text) {
    IntervalScanner scanner = new IntervalScanner(text);
    String lower = text.strip().toLowerCase(Locale.ROOT);
    boolean ago = lower.endsWith(" ago");
    if (lower.startsWith("p")) {
      scanner.readIso(lower);
    } else {
      scanner.read(
          lower.substring(lower.startsWith("@") ? 1 : 0, lower.length() - (ago ? 3 : 0)).strip());
    }
    return ago ? scanner.sum.negate() : scanner.sum;
  }

  private void read(String items) {
    Matcher item = ITEM.matcher(items);
    int at = 0;
    do {
      if (!item.region(at, items.length()).lookingAt()) {
        throw invalid();
      }
      at = item.end();
      if (item.group("number") == null) {
        addPair(item);
      } else if (item.group("unit").isEmpty()) {
        if (at < items.length() && at == item.end("number")) {
          throw invalid();
        }
        // A bare number is days before a time, and seconds at the end.
        add(item.group("number"), at < items.length() ? DatePart.DAY : DatePart.SECOND);
      } else {
        add(item.group("number"), DatePart.find(item.group("unit")).orElseThrow(this::invalid));
      }
    } while (at < items.length());
  }

  /** Adds years and months, or a time. The sign counts for all their parts. */
  private void addPair(Matcher item) {
    String sign = item.group("sign");
    if (item.group("months") != null) {
      add(sign + item.group("first"), DatePart.YEAR);
      add(sign + item.group("months"), DatePart.MONTH);
      return;
    }
    String seconds = item.group("seconds");
    String fraction = item.group("fraction");
    add(sign + item.group("first"), DatePart.HOUR);
    add(sign + item.group("minutes"), DatePart.MINUTE);
    add(sign + requireNonNullElse(seconds, "0"), DatePart.SECOND);
    add(sign + TimeScanner.fraction(requireNonNullElse(fraction, "")), DatePart.MICROSECOND);
  }

  private void readIso(String items) {
    Matcher item = ISO_ITEM.matcher(items);
    boolean clock = false;
    int at = 1;
    do {
      if (!item.region(at, items.length()).lookingAt()) {
        throw invalid();
      }
      at = item.end();
      clock |= !item.group(1).isEmpty();
      DatePart unit =
          !clock && item.group(3).equals("m") ? DatePart.MONTH : DatePart.named(item.group(3));
      if (unit.isOfClock() != clock) {
        throw invalid();
      }
      add(item.group(2), unit);
    } while (at < items.length());
  }

  private void add(String number, DatePart unit) {
    if (!seen.add(unit) || (unit.months() == 0 && unit.micros() == 0)) {
      throw invalid();
    }
    BigDecimal count = new BigDecimal(CharMatcher.whitespace().removeFrom(number));
    BigDecimal months = count.multiply(BigDecimal.valueOf(unit.months()));
    // Only the unit of a month hands its fraction down to the days.
    long wholeMonths =
        whole(months, unit.months() >= 12 ? RoundingMode.HALF_EVEN : RoundingMode.DOWN);
    BigDecimal rest =
        unit.months() > 0 && unit.months() < 12
            ? months
                .remainder(BigDecimal.ONE)
                .multiply(BigDecimal.valueOf(Interval.DAYS_PER_MONTH * Timestamps.DAY))
            : count.multiply(BigDecimal.valueOf(unit.micros()));
    long micros = whole(rest, unit.isOfClock() ? RoundingMode.DOWN : RoundingMode.HALF_EVEN);
    sum =
        sum.plus(Interval.of(wholeMonths, 0, 0))
            .plus(unit.isOfClock() ? Interval.of(0, 0, micros) : Interval.ofSpan(micros));
  }

  private static long whole(BigDecimal number, RoundingMode rounding) {
    BigInteger whole = number.setScale(0, rounding).toBigInteger();
    if (whole.bitLength() >= Long.SIZE) {
      throw Timestamps.outOfRange("interval");
    }
    return whole.longValue();
  }

  private HyperrectException invalid() {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "Invalid INTERVAL value, '%s'".formatted(Ascii.truncate(text, 80, "...")));
  }
}
