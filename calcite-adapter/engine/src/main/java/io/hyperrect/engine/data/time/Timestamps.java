package io.hyperrect.engine.data.time;

import com.google.common.math.LongMath;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.LocalDateTime;
import java.time.Year;
import java.time.ZoneOffset;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Arithmetic on microseconds since 1970. An instant is held as its time in UTC.
 *
 * <p>That is what a timestamp is in files and under our driver. In a host's Calcite it is
 * milliseconds.
 */
public final class Timestamps {
  /** The digits of a second. */
  public static final int PRECISION = 6;

  public static final long MILLISECOND = 1000;
  public static final long SECOND = 1000 * MILLISECOND;
  public static final long MINUTE = 60 * SECOND;
  public static final long HOUR = 60 * MINUTE;
  public static final long DAY = 24 * HOUR;

  /** The time after all others. Its negation is before them. */
  public static final long INFINITY = Long.MAX_VALUE;

  /** About 290,000 years, which leaves room in a long to round to a millennium. */
  private static final long MOST_DAYS = 106_000_000;

  private static final long LIMIT = MOST_DAYS * DAY;

  /** Marks a type system under which rows hold microseconds. */
  public interface InMicroseconds {}

  private Timestamps() {}

  /** How many of the units in which rows of these types hold timestamps make a millisecond. */
  public static long perMilli(RelDataTypeFactory types) {
    return types.getTypeSystem() instanceof InMicroseconds ? MILLISECOND : 1;
  }

  /** Whether the type is a timestamp, with a zone or without. */
  public static boolean isTimestamp(RelDataType type) {
    return type.getSqlTypeName() == SqlTypeName.TIMESTAMP || isInstant(type);
  }

  public static boolean isInstant(RelDataType type) {
    return type.getSqlTypeName() == SqlTypeName.TIMESTAMP_TZ
        || type.getSqlTypeName() == SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE;
  }

  /** Cuts off nanoseconds. The ends of {@code java.time} stand for the infinities. */
  public static long of(LocalDateTime time) {
    if (Math.abs(time.getYear()) == Year.MAX_VALUE) {
      return Long.signum(time.getYear()) * INFINITY;
    }
    return plusMicros(
        startOf(Dates.plusDays(0, time.toLocalDate().toEpochDay())),
        time.toLocalTime().toNanoOfDay() / 1000);
  }

  public static LocalDateTime toLocal(long micros) {
    return LocalDateTime.ofEpochSecond(
        Math.floorDiv(finite(micros), SECOND),
        (int) Math.floorMod(micros, SECOND) * 1000,
        ZoneOffset.UTC);
  }

  /** The inverse of {@link #of}, also for the infinities. */
  public static LocalDateTime toLocalOrEnd(long micros) {
    return !isInfinite(micros)
        ? toLocal(micros)
        : micros > 0 ? LocalDateTime.MAX : LocalDateTime.MIN;
  }

  /** The midnight at which a day begins. */
  public static long startOf(long days) {
    if (Dates.isInfinite(days)) {
      return Long.signum(days) * INFINITY;
    } else if (Math.abs(days) >= MOST_DAYS) {
      throw outOfRange("timestamp");
    }
    return days * DAY;
  }

  /** Days since 1970. */
  public static long date(long micros) {
    return isInfinite(micros)
        ? (long) Long.signum(micros) * Dates.INFINITY
        : Math.floorDiv(micros, DAY);
  }

  public static long timeOfDay(long micros) {
    return Math.floorMod(finite(micros), DAY);
  }

  public static long ofMillis(long millis) {
    return times(millis, MILLISECOND);
  }

  /** The microseconds of so many units. */
  public static long times(long count, long unit) {
    if (count <= -LIMIT / unit || count >= LIMIT / unit) {
      throw outOfRange("timestamp or interval");
    }
    return count * unit;
  }

  public static long plusMicros(long micros, long count) {
    long sum = finite(micros) + count;
    if (((micros ^ sum) & (count ^ sum)) < 0 || sum <= -LIMIT || sum >= LIMIT) {
      throw outOfRange("timestamp or interval");
    }
    return sum;
  }

  /** The microseconds from the second time to the first. */
  public static long minus(long later, long earlier) {
    return plusMicros(later, -finite(earlier));
  }

  public static long plusMonths(long micros, long count) {
    return count == 0 ? micros : startOf(Dates.plusMonths(date(micros), count)) + timeOfDay(micros);
  }

  /** Adds the months first. */
  public static long plus(long micros, Interval interval) {
    return plusMicros(plusMonths(micros, interval.months()), interval.withoutMonths());
  }

  /**
   * Rounds to so many digits of a second, as PostgreSQL does: a half goes away from the year 2000.
   */
  public static long round(long micros, int digits) {
    long unit = LongMath.pow(10, PRECISION - digits);
    long half = micros < Dates.of(2000, 1, 1) * DAY ? (unit - 1) / 2 : unit / 2;
    return isInfinite(micros) ? micros : Math.floorDiv(plusMicros(micros, half), unit) * unit;
  }

  /** The difference in years, months and days. A month that is borrowed is the earlier time's. */
  public static Interval age(long later, long earlier) {
    if (later < earlier) {
      return age(Math.max(later, earlier), Math.min(later, earlier)).negate();
    }
    long from = date(earlier);
    long micros = timeOfDay(later) - timeOfDay(earlier);
    long days = Dates.dayOfMonth(date(later)) - Dates.dayOfMonth(from) + Math.floorDiv(micros, DAY);
    long months = Dates.months(date(later)) - Dates.months(from);
    if (days < 0) {
      days += Dates.monthLength(Dates.year(from), Dates.month(from));
      months--;
    }
    return Interval.of(months, days, Math.floorMod(micros, DAY));
  }

  public static boolean isInfinite(long micros) {
    return micros == INFINITY || micros <= -INFINITY;
  }

  /** The time itself, if one can compute with it. */
  public static long finite(long micros) {
    if (micros <= -LIMIT || micros >= LIMIT) {
      throw isInfinite(micros) ? infinite() : outOfRange("timestamp");
    }
    return micros;
  }

  static HyperrectException infinite() {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "An infinite date or timestamp can only be compared or cast; ISFINITE tells them apart");
  }

  static HyperrectException outOfRange(String type) {
    return new HyperrectException(ErrorCode.NUMERIC_OVERFLOW, "The " + type + " is out of range");
  }
}
