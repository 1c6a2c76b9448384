package io.hyperrect.engine.data.time;

/** Writes dates and times as PostgreSQL does. */
public final class TimeText {
  private TimeText() {}

  public static String date(long days) {
    return Dates.isInfinite(days)
        ? infinity(days)
        : withEra(days, appendDate(new StringBuilder(), days));
  }

  /** With as many digits of a second as the value needs. */
  public static String timestamp(long micros) {
    return timestamp(micros, 0, false);
  }

  /** With at least so many digits of a second, and for an instant with UTC's offset. */
  public static String timestamp(long micros, int digits, boolean offset) {
    if (Timestamps.isInfinite(micros)) {
      return infinity(micros);
    }
    long days = Timestamps.date(micros);
    StringBuilder text = appendDate(new StringBuilder(32), days).append(' ');
    appendTime(text, Math.floorMod(micros, Timestamps.DAY), digits);
    return withEra(days, offset ? text.append("+00") : text);
  }

  /** Hours, which may be more than 24, minutes, and seconds with at least so many digits. */
  public static String time(long micros, int digits) {
    return appendTime(new StringBuilder(), micros, digits).toString();
  }

  /** Appends a number that is not negative, with zeros before it up to the width. */
  static StringBuilder pad(StringBuilder text, long number, int width) {
    for (long limit = 10; --width > 0; limit *= 10) {
      if (number < limit) {
        text.append('0');
      }
    }
    return text.append(number);
  }

  private static StringBuilder appendDate(StringBuilder text, long days) {
    pad(text, Dates.year(days) > 0 ? Dates.year(days) : 1 - Dates.year(days), 4).append('-');
    return pad(pad(text, Dates.month(days), 2).append('-'), Dates.dayOfMonth(days), 2);
  }

  private static StringBuilder appendTime(StringBuilder text, long micros, int digits) {
    pad(text, micros / Timestamps.HOUR, 2).append(':');
    pad(text, micros / Timestamps.MINUTE % 60, 2).append(':');
    pad(text, micros / Timestamps.SECOND % 60, 2);
    long fraction = micros % Timestamps.SECOND;
    int width = Timestamps.PRECISION;
    for (; width > digits && fraction % 10 == 0; width--) {
      fraction /= 10;
    }
    return width == 0 ? text : pad(text.append('.'), fraction, width);
  }

  private static String withEra(long days, StringBuilder text) {
    return (Dates.year(days) > 0 ? text : text.append(" BC")).toString();
  }

  private static String infinity(long sign) {
    return sign > 0 ? "infinity" : "-infinity";
  }
}
