package io.hyperrect.engine.data.time;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * PostgreSQL's interval: months, days and microseconds, each with its own sign. Intervals are equal
 * and ordered by their {@link #span}, so a month equals 30 days.
 */
public record Interval(int months, int days, long micros) implements Comparable<Interval> {
  public static final Interval ZERO = new Interval(0, 0, 0);

  static final int DAYS_PER_MONTH = 30;

  /** Refuses an interval whose span a long cannot hold. */
  public static Interval of(long months, long days, long micros) {
    if (months != (int) months || days != (int) days) {
      throw Timestamps.outOfRange("interval");
    }
    Timestamps.plusMicros(micros, Timestamps.times(DAYS_PER_MONTH * months + days, Timestamps.DAY));
    return new Interval((int) months, (int) days, micros);
  }

  /** A length of time as whole days and the rest. */
  public static Interval ofSpan(long micros) {
    return of(0, micros / Timestamps.DAY, micros % Timestamps.DAY);
  }

  /** Parts with fractions. That of the months goes to the days, and theirs to the time. */
  public static Interval ofFractions(double months, double days, double micros) {
    double daysOfMonths = toSixPlaces(months % 1 * DAYS_PER_MONTH);
    double seconds = toSixPlaces((days % 1 + daysOfMonths % 1) * 86_400);
    if (!Double.isFinite(months + days + micros)) {
      throw Timestamps.outOfRange("interval");
    }
    return of(
        (long) months,
        (long) (int) days + (long) daysOfMonths + (long) (seconds / 86_400),
        (long) Math.rint(micros + seconds % 86_400 * Timestamps.SECOND));
  }

  /** Its microseconds, with months of 30 days. */
  public long span() {
    return ((long) DAYS_PER_MONTH * months + days) * Timestamps.DAY + micros;
  }

  /** The microseconds of its days and its time. */
  public long withoutMonths() {
    return Timestamps.plusMicros(micros, Timestamps.times(days, Timestamps.DAY));
  }

  public Interval plus(Interval other) {
    return of(
        (long) months + other.months,
        (long) days + other.days,
        Timestamps.plusMicros(micros, other.micros));
  }

  public Interval negate() {
    return of(-(long) months, -(long) days, -micros);
  }

  public Interval times(double factor) {
    return ofFractions(months * factor, days * factor, micros * factor);
  }

  public Interval dividedBy(double divisor) {
    if (divisor == 0) {
      throw new HyperrectException(ErrorCode.DIVISION_BY_ZERO, "Division by zero");
    }
    return ofFractions(months / divisor, days / divisor, micros / divisor);
  }

  /** With each 24 hours as a day. */
  public Interval justifyHours() {
    Interval rest = ofSpan(withoutMonths());
    return of(months, rest.days, rest.micros);
  }

  /** With each 30 days as a month. */
  public Interval justifyDays() {
    long all = (long) DAYS_PER_MONTH * months + days;
    return of(all / DAYS_PER_MONTH, all % DAYS_PER_MONTH, micros);
  }

  /** The one interval of this span whose parts have one sign and are as large as can be. */
  public Interval justify() {
    return ofSpan(span()).justifyDays();
  }

  @Override
  public int compareTo(Interval other) {
    return Long.compare(span(), other.span());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Interval interval && span() == interval.span();
  }

  @Override
  public int hashCode() {
    return Long.hashCode(span());
  }

  /** As PostgreSQL writes it: {@code 1 year 2 mons -3 days +04:05:06.7}. */
  @Override
  public String toString() {
    StringJoiner text = new StringJoiner(" ");
    int[] counts = {months / 12, months % 12, days};
    List<String> units = List.of("year", "mon", "day");
    String plus = "";
    for (int i = 0; i < counts.length; i++) {
      if (counts[i] != 0) {
        text.add(
            (counts[i] > 0 ? plus : "")
                + counts[i]
                + " "
                + units.get(i)
                + (counts[i] == 1 ? "" : "s"));
        plus = counts[i] < 0 ? "+" : "";
      }
    }
    if (micros != 0 || text.length() == 0) {
      text.add((micros < 0 ? "-" : plus) + TimeText.time(Math.abs(micros), 0));
    }
    return text.toString();
  }

  private static double toSixPlaces(double value) {
    return Math.rint(value * 1e6) / 1e6;
  }
}
