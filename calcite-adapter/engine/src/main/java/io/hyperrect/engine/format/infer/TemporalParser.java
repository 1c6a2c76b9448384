package io.hyperrect.engine.format.infer;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.Timestamps;
import java.time.Month;
import java.time.Year;
import org.jspecify.annotations.Nullable;

/** Reads dates, times of day and timestamps, whatever the JVM's locale and time zone. */
final class TemporalParser extends CellParser {
  private static final Spellings MONTHS =
      Spellings.anyCase(
          "jan",
          "feb",
          "mar",
          "apr",
          "may",
          "jun",
          "jul",
          "aug",
          "sep",
          "oct",
          "nov",
          "dec",
          "january",
          "february",
          "march",
          "april",
          "may",
          "june",
          "july",
          "august",
          "september",
          "october",
          "november",
          "december",
          "",
          "",
          "",
          "",
          "",
          "",
          "",
          "",
          "sept");
  private static final Spellings HALVES = Spellings.anyCase("am", "pm");
  private static final Spellings UNIVERSAL = Spellings.anyCase("z", "utc", "gmt");

  private static final long INVALID = Long.MIN_VALUE;

  /** As POSIX has it: 68 is 2068 and 69 is 1969. */
  private static final int CENTURY_PIVOT = 69;

  private final ColumnFormat.Kind kind;
  private final Convention order;
  private final boolean guess;
  private final long[] values;

  private byte[] bytes = new byte[0];
  private int at;
  private int end;

  /** The digits of the last number read; 0 for a month's name. */
  private int width;

  TemporalParser(ColumnFormat reading, int rowCount) {
    kind = reading.kind();
    order = reading.convention();
    guess = reading.isGuess();
    values = new long[rowCount];
  }

  @Override
  boolean readsStrings() {
    return true;
  }

  @Override
  boolean parse(byte[] text, int from, int to, int row) {
    bytes = text;
    at = from;
    end = to;
    long value =
        switch (kind) {
          case DATE -> date();
          case TIME -> time();
          default -> timestamp();
        };
    if (value == INVALID || at != end) {
      return false;
    }
    values[row] = value;
    evidence.flags |= CellStats.CONVINCING;
    return true;
  }

  @Override
  Column finish(boolean @Nullable [] nullRows) {
    if (kind == ColumnFormat.Kind.TIMESTAMP) {
      return LongColumn.of(values, nullRows);
    }
    int[] narrow = new int[values.length];
    for (int row = 0; row < narrow.length; row++) {
      narrow[row] =
          (int)
              (kind == ColumnFormat.Kind.TIME ? values[row] / Timestamps.MILLISECOND : values[row]);
    }
    return new IntColumn(Encoding.INT, narrow, nullRows);
  }

  private long timestamp() {
    long day = date();
    if (day == INVALID || at == end) {
      return day == INVALID ? INVALID : day * Timestamps.DAY;
    }
    skip(',');
    long time = skip('T') || skip(' ') ? time() : INVALID;
    if (time == INVALID) {
      return INVALID;
    }
    evidence.flags |= at == end ? CellStats.UNZONED : CellStats.ZONED;
    long offset = at == end ? 0 : offset();
    return offset == INVALID ? INVALID : day * Timestamps.DAY + time - offset;
  }

  /** Days since 1970. */
  private long date() {
    int first = numberOrMonth();
    int firstWidth = width;
    if (!guess && firstWidth == 8) {
      return day(first / 10_000, first / 100 % 100, first % 100);
    }
    byte separator = at < end ? bytes[at++] : 0;
    if (first < 0
        || (separator != '-' && separator != '/' && separator != '.' && separator != ' ')) {
      return INVALID;
    }
    int second = numberOrMonth();
    int secondWidth = width;
    boolean named = firstWidth == 0 || secondWidth == 0;
    if (named) {
      skip(',');
    }
    int third = skip(separator) ? number() : -1;
    if (second < 0 || third < 0 || secondWidth > 2 || (separator == ' ' && !named)) {
      return INVALID;
    }
    if (firstWidth == 4 || (order == Convention.YMD && firstWidth == 2 && width <= 2)) {
      return width <= 2 ? day(year(first, firstWidth), second, third) : INVALID;
    }
    // 1.2.10 is a version, and 20-45-77 a sort code, unless more digits say otherwise.
    boolean dateLike = named || separator == '/' || (firstWidth == 2 && secondWidth == 2);
    if (firstWidth > 2 || (width != 4 && (width != 2 || (guess && !dateLike)))) {
      return INVALID;
    }
    int year = year(third, width);
    if (named) {
      return firstWidth == 0 ? day(year, first, second) : day(year, second, first);
    }
    return numericDay(year, first, second, separator);
  }

  private long numericDay(int year, int first, int second, byte separator) {
    boolean dayFirst = order == Convention.DMY;
    long day = dayFirst ? day(year, second, first) : day(year, first, second);
    if (day == INVALID || order == Convention.YMD) {
      return INVALID;
    }
    // Those who write dates with dots put the day first.
    if (first > 12 || second > 12 || (separator == '.' && dayFirst)) {
      evidence.flags |= CellStats.SETTLED;
    } else if (first != second) {
      evidence.flags |= CellStats.DOUBTFUL;
    }
    return day;
  }

  private int year(int written, int digits) {
    if (digits == 4) {
      return written;
    }
    evidence.flags |= CellStats.SHORT_YEAR;
    return written + (written < CENTURY_PIVOT ? 2000 : 1900);
  }

  private static long day(int year, int month, int day) {
    if (year < 1
        || month < 1
        || month > 12
        || day < 1
        || (day > 28 && day > Month.of(month).length(Year.isLeap(year)))) {
      return INVALID;
    }
    return Dates.of(year, month, day);
  }

  /** Microseconds since midnight. */
  private long time() {
    int hour = number();
    int minute = width <= 2 && skip(':') ? twoDigits() : -1;
    boolean hasSeconds = skip(':');
    int second = hasSeconds ? twoDigits() : 0;
    int micros = hasSeconds && (skip('.') || skip(',')) ? fraction() : 0;
    int word = at < end && bytes[at] == ' ' ? at + 1 : at;
    int half = word + 2 <= end ? HALVES.indexOf(bytes, word, word + 2) : -1;
    if (half >= 0) {
      at = word + 2;
      hour = hour >= 1 && hour <= 12 ? hour % 12 + 12 * half : -1;
    }
    if ((hour | minute | second | micros) < 0 || hour > 23 || minute > 59 || second > 59) {
      return INVALID;
    }
    return ((hour * 60L + minute) * 60 + second) * Timestamps.SECOND + micros;
  }

  /** Microseconds, or -1 if finer digits would be lost without the user's having asked for it. */
  private int fraction() {
    int start = at;
    int micros = 0;
    boolean isTime = kind == ColumnFormat.Kind.TIME;
    for (int unit = 100_000; at < end && NumberScanner.isDigit(bytes[at]); unit /= 10) {
      int digit = bytes[at++] - '0';
      if (digit != 0 && unit < Timestamps.MILLISECOND) {
        if (guess && (unit == 0 || isTime)) {
          return -1;
        }
        evidence.flags |=
            isTime
                ? 0
                : unit == 0 ? CellStats.MICROSECONDS | CellStats.CUT : CellStats.MICROSECONDS;
      }
      micros += unit * digit;
    }
    return at == start ? -1 : micros;
  }

  /** Microseconds ahead of UTC. */
  private long offset() {
    skip(' ');
    if (UNIVERSAL.contains(bytes, at, end) && at < end) {
      at = end;
      return 0;
    }
    int sign = skip('+') ? 1 : skip('-') ? -1 : 0;
    int hours = number();
    int minutes = 0;
    if (width == 4) {
      minutes = hours % 100;
      hours /= 100;
    } else if (skip(':')) {
      minutes = twoDigits();
    }
    if (sign == 0 || hours < 0 || hours > 18 || minutes < 0 || minutes > 59) {
      return INVALID;
    }
    return sign * (hours * 60L + minutes) * Timestamps.MINUTE;
  }

  private int numberOrMonth() {
    int start = at;
    while (at < end && (bytes[at] | 0x20) >= 'a' && (bytes[at] | 0x20) <= 'z') {
      at++;
    }
    if (at == start) {
      return number();
    }
    width = 0;
    int index = MONTHS.indexOf(bytes, start, at);
    return index < 0 ? -1 : index % 12 + 1;
  }

  /** Up to eight digits, or -1. */
  private int number() {
    int start = at;
    int next = start;
    int value = 0;
    while (next < end && next - start < 8 && NumberScanner.isDigit(bytes[next])) {
      value = value * 10 + (bytes[next++] - '0');
    }
    at = next;
    width = next - start;
    return width == 0 ? -1 : value;
  }

  private int twoDigits() {
    int value = number();
    return width == 2 ? value : -1;
  }

  private boolean skip(int character) {
    boolean found = at < end && bytes[at] == character;
    if (found) {
      at++;
    }
    return found;
  }
}
