package io.hyperrect.engine.data.time;

import com.google.common.base.Joiner;
import com.google.common.base.Splitter;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** A field of a timestamp or an interval, or a unit to count or cut them by. */
public enum DatePart {
  MILLENNIUM(12_000, 0, "millennia millenniums mil mils"),
  CENTURY(1200, 0, "centuries cent c"),
  DECADE(120, 0, "decades dec decs"),
  YEAR(12, 0, "years yr yrs y"),
  QUARTER(3, 0, "quarters qtr"),
  MONTH(1, 0, "months mon mons"),
  WEEK(0, 7 * Timestamps.DAY, "weeks w weekofyear"),
  DAY(0, Timestamps.DAY, "days d dayofmonth"),
  HOUR(0, Timestamps.HOUR, "hours hr hrs h"),
  MINUTE(0, Timestamps.MINUTE, "minutes min mins m"),
  SECOND(0, Timestamps.SECOND, "seconds sec secs s"),
  MILLISECOND(0, Timestamps.MILLISECOND, "milliseconds msec msecs msecond mseconds ms"),
  MICROSECOND(0, 1, "microseconds usec usecs usecond useconds us"),
  DOW(0, 0, "dayofweek weekday"),
  ISODOW(0, 0, ""),
  DOY(0, 0, "dayofyear"),
  ISOYEAR(0, 0, ""),
  EPOCH(0, 0, ""),
  JULIAN(0, 0, ""),
  TIMEZONE(0, 0, ""),
  TIMEZONE_HOUR(0, 0, ""),
  TIMEZONE_MINUTE(0, 0, "");

  public static final long JULIAN_DAY_OF_1970 = 2_440_588;

  private static final Map<String, DatePart> BY_NAME = new HashMap<>();

  static {
    for (DatePart part : values()) {
      BY_NAME.put(part.toString(), part);
      Splitter.on(' ')
          .omitEmptyStrings()
          .split(part.otherNames)
          .forEach(name -> BY_NAME.put(name, part));
    }
  }

  private final int months;
  private final long micros;
  private final String otherNames;

  DatePart(int months, long micros, String otherNames) {
    this.months = months;
    this.micros = micros;
    this.otherNames = otherNames;
  }

  public static Optional<DatePart> find(String name) {
    return Optional.ofNullable(BY_NAME.get(name.toLowerCase(Locale.ROOT)));
  }

  public static DatePart named(String name) {
    return find(name)
        .orElseThrow(
            () ->
                new HyperrectException(
                    ErrorCode.INVALID_QUERY,
                    "'%s' is no unit of time. The units are %s"
                        .formatted(name, Joiner.on(", ").join(values()))));
  }

  /** Its length, if that is a number of months, and otherwise 0. */
  public int months() {
    return months;
  }

  /** Its length, if that is fixed, and otherwise 0. */
  public long micros() {
    return micros;
  }

  /** Whether it is an hour or less. */
  public boolean isOfClock() {
    return micros > 0 && micros < Timestamps.DAY;
  }

  /** The field of a timestamp, without any fraction. Those below a minute count from the minute. */
  public long of(long time) {
    long days = Timestamps.date(Timestamps.finite(time));
    return switch (this) {
      case MILLENNIUM, CENTURY, YEAR ->
          withoutZero(Math.floorDiv(Dates.year(days) - 1, months / 12) + 1);
      case DECADE -> Math.floorDiv(Dates.year(days), 10);
      case QUARTER -> (Dates.month(days) + 2) / 3;
      case MONTH -> Dates.month(days);
      case WEEK -> (Dates.dayOfYear(Dates.thursday(days)) + 6) / 7;
      case DAY -> Dates.dayOfMonth(days);
      case HOUR, MINUTE, SECOND, MILLISECOND, MICROSECOND -> ofClock(time - days * Timestamps.DAY);
      case DOW -> Dates.isoDayOfWeek(days) % 7;
      case ISODOW -> Dates.isoDayOfWeek(days);
      case DOY -> Dates.dayOfYear(days);
      case ISOYEAR -> withoutZero(Dates.year(Dates.thursday(days)));
      case EPOCH -> Math.floorDiv(time, Timestamps.SECOND);
      case JULIAN -> days + JULIAN_DAY_OF_1970;
      case TIMEZONE, TIMEZONE_HOUR, TIMEZONE_MINUTE -> 0;
    };
  }

  /** The field of an interval. Its epoch is in microseconds, with years of 365.25 days. */
  public long of(Interval interval) {
    return switch (this) {
      case MILLENNIUM, CENTURY, DECADE, YEAR -> interval.months() / months;
      case QUARTER -> interval.months() % 12 / 3 + 1;
      case MONTH -> interval.months() % 12;
      case WEEK -> interval.days() / 7;
      case DAY -> interval.days();
      case HOUR, MINUTE, SECOND, MILLISECOND, MICROSECOND -> ofClock(interval.micros());
      case EPOCH ->
          Timestamps.plusMicros(
              interval.span(), Timestamps.times(interval.months() / 12, 126 * Timestamps.HOUR));
      default -> throw unfit("An interval has no field");
    };
  }

  /** The start of the unit in which a time lies. Weeks start on Monday, and centuries in '01. */
  public long truncate(long time) {
    long days = Timestamps.date(Timestamps.finite(time));
    return switch (this) {
      case MILLENNIUM, CENTURY ->
          Timestamps.startOf(Dates.startOfMonth(floor(Dates.months(days) - 12, months) + 12));
      case DECADE, YEAR, QUARTER, MONTH ->
          Timestamps.startOf(Dates.startOfMonth(floor(Dates.months(days), months)));
      case WEEK -> Timestamps.startOf(Dates.thursday(days) - 3);
      case ISOYEAR ->
          Timestamps.startOf(Dates.thursday(Dates.of(Dates.year(Dates.thursday(days)), 1, 4)) - 3);
      case DAY, HOUR, MINUTE, SECOND, MILLISECOND, MICROSECOND -> floor(time, micros);
      default -> throw unfit("A time cannot be cut to");
    };
  }

  public Interval truncate(Interval interval) {
    if (months > 0) {
      return Interval.of((long) (interval.months() / months) * months, 0, 0);
    } else if (this != DAY && !isOfClock()) {
      throw unfit("An interval cannot be cut to");
    }
    return Interval.of(
        interval.months(), interval.days(), this == DAY ? 0 : interval.micros() / micros * micros);
  }

  /** DuckDB's difference: how many units begin between two times, but only whole weeks. */
  public long between(long start, long end) {
    long from = Timestamps.date(Timestamps.finite(start));
    long to = Timestamps.date(Timestamps.finite(end));
    if (months > 0) {
      return Math.floorDiv(Dates.months(to), months) - Math.floorDiv(Dates.months(from), months);
    }
    return switch (this) {
      case WEEK -> (to - from) / 7;
      case ISOYEAR -> Dates.year(Dates.thursday(to)) - Dates.year(Dates.thursday(from));
      case DAY, DOW, ISODOW, DOY, JULIAN -> to - from;
      case EPOCH -> SECOND.between(start, end);
      case HOUR, MINUTE, SECOND, MILLISECOND, MICROSECOND ->
          Timestamps.minus(Math.floorDiv(end, micros), Math.floorDiv(start, micros));
      default -> throw unfit("A difference cannot be counted in");
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  private long ofClock(long time) {
    return switch (this) {
      case HOUR -> time / Timestamps.HOUR;
      case MINUTE -> time / Timestamps.MINUTE % 60;
      default -> time % Timestamps.MINUTE / micros;
    };
  }

  private HyperrectException unfit(String complaint) {
    return new HyperrectException(ErrorCode.INVALID_QUERY, complaint + " '" + this + "'");
  }

  /** The year before 1 is -1. */
  private static long withoutZero(long count) {
    return count > 0 ? count : count - 1;
  }

  private static long floor(long value, long unit) {
    return value - Math.floorMod(value, unit);
  }
}
