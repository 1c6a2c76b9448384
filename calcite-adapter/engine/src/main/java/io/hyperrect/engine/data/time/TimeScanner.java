package io.hyperrect.engine.data.time;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Ascii;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.Month;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the text of a date, a time or a timestamp: ISO 8601, or with the month's name. */
public final class TimeScanner {
  private static final String CLOCK =
      "(?<hour>\\d\\d?)(?::(?<minute>\\d\\d?)(?::(?<second>\\d\\d?)(?:[.,](?<fraction>\\d*+))?)?"
          + "|(?<minute2>\\d\\d)(?:(?<second2>\\d\\d)(?:[.,](?<fraction2>\\d*+))?)?)\\s*+(?<half>[ap]m\\b)?";

  private static final String ZONE = "\\s*+(?<zone>[-+][\\d:]++|(?!bc$|ad$)[a-z][\\w/+:-]*+)?";

  private static final Pattern TIME = Pattern.compile("(?i)t?" + CLOCK + ZONE);

  private static final Pattern REST =
      Pattern.compile(
          "(?i)(?<early>\\s++\\(?bc\\)?)?(?:(?:t|,?\\s++)"
              + CLOCK
              + ")?"
              + ZONE
              + "\\s*+(?<era>bc|ad)?");

  private static final List<Pattern> DATES =
      Stream.of(
              "(?<year>\\d{3,9})[-/.](?<month>\\d\\d?|[a-z]{3,9})[-/.](?<day>\\d\\d?)(?!\\d)",
              "(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)(?!\\d)",
              "(?<month>[a-z]{3,9})[-\\s]++(?<day>\\d\\d?)[-,\\s]++(?<year>\\d{4,9})",
              "(?<day>\\d\\d?)[-\\s]++(?<month>[a-z]{3,9})[-,\\s]++(?<year>\\d{4,9})")
          .map(regex -> Pattern.compile(regex, Pattern.CASE_INSENSITIVE))
          .toList();

  private static final Pattern NANOSECONDS = Pattern.compile("[.,]\\d{6}0*+[1-9]");

  private final String text;
  private final String type;
  private long days;
  private long time;
  private @Nullable String zone;

  private TimeScanner(String text, String type) {
    this.text = text.strip();
    this.type = type;
  }

  /** Days since 1970. A time after the date is ignored. */
  public static int date(String text) {
    return (int) new TimeScanner(text, "DATE").scan().days;
  }

  /** The time as written. As in PostgreSQL, a zone is ignored. */
  public static long timestamp(String text) {
    return new TimeScanner(text, "TIMESTAMP").scan().local();
  }

  /** The time in UTC, which is also the zone of a text that names none. */
  public static long instant(String text) {
    TimeScanner scanner = new TimeScanner(text, "TIMESTAMPTZ").scan();
    return scanner.zone == null
        ? scanner.local()
        : Zone.ofLiteral(scanner.zone).toInstant(scanner.local());
  }

  /** Microseconds since midnight. */
  public static long time(String text) {
    TimeScanner scanner = new TimeScanner(text, "TIME");
    Matcher clock = TIME.matcher(scanner.text);
    if (clock.matches()) {
      scanner.readClock(clock);
    } else if (text.contains(":")) {
      scanner.scan();
    } else {
      throw scanner.invalid();
    }
    if (scanner.time >= Timestamps.DAY) {
      throw scanner.invalid();
    }
    return scanner.time;
  }

  /** Whether the text has digits of a second that are cut off. */
  public static boolean hasNanoseconds(String text) {
    return NANOSECONDS.matcher(text).find();
  }

  /** 1 to 12 for a month's English name or its start, and otherwise 0. */
  static int month(String name) {
    String upper = name.toUpperCase(Locale.ROOT);
    return Arrays.stream(Month.values())
        .filter(month -> month.name().startsWith(upper))
        .mapToInt(Month::getValue)
        .findFirst()
        .orElse(0);
  }

  /** The microseconds of the digits after a point. */
  static long fraction(String digits) {
    return Long.parseLong((digits + "000000").substring(0, Timestamps.PRECISION));
  }

  private long local() {
    long midnight = Timestamps.startOf(days);
    return time == 0 ? midnight : Timestamps.plusMicros(midnight, time);
  }

  private TimeScanner scan() {
    for (Pattern pattern : DATES) {
      Matcher date = pattern.matcher(text);
      if (date.lookingAt()) {
        read(date, REST.matcher(text).region(date.end(), text.length()));
        return this;
      }
    }
    days =
        switch (text.toLowerCase(Locale.ROOT)) {
          case "epoch" -> 0;
          case "infinity", "+infinity" -> Dates.INFINITY;
          case "-infinity" -> -Dates.INFINITY;
          default -> throw invalid();
        };
    return this;
  }

  private void read(Matcher date, Matcher rest) {
    String name = date.group("month");
    int month = Character.isDigit(name.charAt(0)) ? Integer.parseInt(name) : month(name);
    int year = Integer.parseInt(date.group("year"));
    int day = Integer.parseInt(date.group("day"));
    if (!rest.matches() || year == 0) {
      throw invalid();
    }
    year =
        rest.group("early") != null || "bc".equalsIgnoreCase(rest.group("era")) ? 1 - year : year;
    if (month < 1 || month > 12 || day < 1 || day > Dates.monthLength(year, month)) {
      throw invalid();
    }
    days = Dates.checked(year, month, day);
    readClock(rest);
  }

  private void readClock(Matcher clock) {
    int hour = Integer.parseInt(digits(clock, "hour", "hour"));
    int minute = Integer.parseInt(digits(clock, "minute", "minute2"));
    int second = Integer.parseInt(digits(clock, "second", "second2"));
    String half = clock.group("half");
    if (half != null) {
      hour = hour > 12 ? 25 : hour % 12 + (half.equalsIgnoreCase("pm") ? 12 : 0);
    }
    time =
        ((hour * 60L + minute) * 60 + second) * Timestamps.SECOND
            + fraction(digits(clock, "fraction", "fraction2"));
    zone = clock.group("zone");
    if (minute > 59
        || second > 60
        || time > Timestamps.DAY
        || (zone != null && Zone.find(zone, true).isEmpty())) {
      throw invalid();
    }
  }

  private static String digits(Matcher clock, String group, String compactGroup) {
    return requireNonNullElse(
        clock.group(group), requireNonNullElse(clock.group(compactGroup), "0"));
  }

  private HyperrectException invalid() {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "Invalid %s value, '%s'".formatted(type, Ascii.truncate(text, 80, "...")));
  }
}
