package io.hyperrect.engine.data.time;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.LocalDate;
import java.time.Month;
import java.time.Year;

/** The Gregorian calendar over days since 1970, without an object for each day. */
public final class Dates {
  /** How DuckDB and PostgreSQL's drivers write the day after all others. Its negation is before. */
  public static final int INFINITY = Integer.MAX_VALUE;

  private static final int DAYS_IN_400_YEARS = 146_097;

  /** From the first of March of the year 0. In years that start then, the leap day comes last. */
  private static final int DAYS_TO_1970 = 719_468;

  private Dates() {}

  /** The day of a date that is known to exist. The year 0 is 1 BC. */
  public static long of(long year, int month, int day) {
    long shifted = month > 2 ? year : year - 1;
    int dayOfYear = (153 * (month > 2 ? month - 3 : month + 9) + 2) / 5 + day - 1;
    long leapDays =
        Math.floorDiv(shifted, 4) - Math.floorDiv(shifted, 100) + Math.floorDiv(shifted, 400);
    return 365 * shifted + leapDays + dayOfYear - DAYS_TO_1970;
  }

  /** The day of a date that a user gave. */
  public static int checked(long year, long month, long day) {
    if (Math.abs(year) > Year.MAX_VALUE
        || month < 1
        || month > 12
        || day < 1
        || day > monthLength(year, (int) month)) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "There is no date %s-%s-%s".formatted(year, month, day));
    }
    return narrow(of(year, (int) month, (int) day));
  }

  public static long year(long days) {
    return civil(days) >> 9;
  }

  public static int month(long days) {
    return (int) (civil(days) >> 5) & 15;
  }

  public static int dayOfMonth(long days) {
    return (int) civil(days) & 31;
  }

  /** Months since January of the year 0. */
  static long months(long days) {
    long civil = civil(days);
    return 12 * (civil >> 9) + ((civil >> 5) & 15) - 1;
  }

  /** The first day of a month that {@link #months} counts. */
  static long startOfMonth(long months) {
    return of(Math.floorDiv(months, 12), Math.floorMod(months, 12) + 1, 1);
  }

  /** 1 for Monday to 7 for Sunday. */
  public static int isoDayOfWeek(long days) {
    return Math.floorMod(days + 3, 7) + 1;
  }

  /** The Thursday of a day's week, which decides the year that ISO 8601 gives the week. */
  static long thursday(long days) {
    return days - isoDayOfWeek(days) + 4;
  }

  static long dayOfYear(long days) {
    return days - of(year(days), 1, 1) + 1;
  }

  static int monthLength(long year, int month) {
    return Month.of(month).length(Year.isLeap(year));
  }

  public static int plusDays(long days, long count) {
    return narrow(finite(days) + narrow(count));
  }

  /** A day that the other month lacks becomes its last. */
  public static int plusMonths(long days, long count) {
    long months = months(finite(days)) + narrow(count);
    long year = Math.floorDiv(months, 12);
    int month = Math.floorMod(months, 12) + 1;
    return narrow(of(year, month, Math.min(dayOfMonth(days), monthLength(year, month))));
  }

  public static boolean isInfinite(long days) {
    return Math.abs(days) >= INFINITY;
  }

  /** The day itself, if one can compute with it. */
  public static long finite(long days) {
    if (isInfinite(days)) {
      throw Timestamps.infinite();
    }
    return days;
  }

  private static int narrow(long days) {
    if (days <= -INFINITY || days >= INFINITY) {
      throw Timestamps.outOfRange("date");
    }
    return (int) days;
  }

  /** The year, then the month in four bits, then the day in five. */
  private static long civil(long days) {
    long era = Math.floorDiv(days + DAYS_TO_1970, DAYS_IN_400_YEARS);
    int inEra = (int) (days + DAYS_TO_1970 - era * DAYS_IN_400_YEARS);
    int year = (inEra - inEra / 1460 + inEra / 36_524 - inEra / (DAYS_IN_400_YEARS - 1)) / 365;
    int inYear = inEra - (365 * year + year / 4 - year / 100);
    int sinceMarch = (5 * inYear + 2) / 153;
    int month = sinceMarch < 10 ? sinceMarch + 3 : sinceMarch - 9;
    int day = inYear - (153 * sinceMarch + 2) / 5 + 1;
    return (400 * era + year + (month <= 2 ? 1 : 0)) << 9 | month << 5 | day;
  }

  /** The ends of {@code java.time} stand for the infinities. */
  public static LocalDate toLocalOrEnd(int days) {
    return !isInfinite(days)
        ? LocalDate.ofEpochDay(days)
        : days > 0 ? LocalDate.MAX : LocalDate.MIN;
  }

  /** The inverse of {@link #toLocalOrEnd}. */
  public static int ofLocal(LocalDate day) {
    return Math.abs(day.getYear()) == Year.MAX_VALUE
        ? Integer.signum(day.getYear()) * INFINITY
        : Math.toIntExact(day.toEpochDay());
  }
}
