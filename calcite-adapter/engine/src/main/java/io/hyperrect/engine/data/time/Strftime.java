package io.hyperrect.engine.data.time;

import com.google.common.base.Ascii;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.format.SignStyle;
import java.time.format.TextStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.IsoFields;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalAdjusters;
import java.time.temporal.TemporalField;
import java.time.temporal.WeekFields;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** A pattern of C's {@code strftime}, with DuckDB's additions, in English and UTC. */
public final class Strftime {
  private static final Map<String, String> SHORTHANDS =
      Map.of(
          "c",
          "%Y-%m-%d %H:%M:%S",
          "x",
          "%Y-%m-%d",
          "F",
          "%Y-%m-%d",
          "X",
          "%H:%M:%S",
          "T",
          "%H:%M:%S");

  private static final Map<Long, String> SUNDAY_IS_ZERO =
      LongStream.rangeClosed(1, 7)
          .boxed()
          .collect(Collectors.toMap(day -> day, day -> String.valueOf(day % 7)));

  private static final TemporalField SUNDAY_WEEK = WeekFields.of(DayOfWeek.SUNDAY, 7).weekOfYear();
  private static final TemporalField MONDAY_WEEK = WeekFields.of(DayOfWeek.MONDAY, 7).weekOfYear();

  private final String pattern;
  private final boolean shortYear;
  private final DateTimeFormatter writer;
  private final DateTimeFormatter reader;

  public Strftime(String pattern) {
    this.pattern = pattern;
    shortYear = pattern.contains("%y") || pattern.contains("%-y");
    writer = append(new DateTimeFormatterBuilder(), pattern, false).toFormatter(Locale.US);
    reader =
        append(new DateTimeFormatterBuilder().parseCaseInsensitive().parseLenient(), pattern, true)
            .toFormatter(Locale.US)
            .withResolverStyle(ResolverStyle.STRICT);
  }

  public String format(long micros) {
    return writer.format(Timestamps.toLocal(micros).atOffset(ZoneOffset.UTC));
  }

  /** The time in UTC. Fields that the pattern lacks are those of 1900-01-01 00:00. */
  public long parse(String text) {
    try {
      TemporalAccessor fields = reader.parse(text.strip());
      LocalDate date =
          fields.isSupported(ChronoField.EPOCH_DAY) ? LocalDate.from(fields) : partialDate(fields);
      if (shortYear && date.getYear() < 10) {
        // Java gives a century only to a year of two digits.
        date = date.plusYears(2000);
      }
      int hour =
          fields.isSupported(ChronoField.HOUR_OF_AMPM)
              ? (fields.get(ChronoField.HOUR_OF_AMPM) + 11) % 12 + 1
              : 12 * field(fields, ChronoField.AMPM_OF_DAY, 0);
      LocalTime time =
          LocalTime.of(
              field(fields, ChronoField.HOUR_OF_DAY, hour),
              field(fields, ChronoField.MINUTE_OF_HOUR, 0),
              field(fields, ChronoField.SECOND_OF_MINUTE, 0),
              field(fields, ChronoField.NANO_OF_SECOND, 0));
      return Timestamps.of(
          date.atTime(time).minusSeconds(field(fields, ChronoField.OFFSET_SECONDS, 0)));
    } catch (DateTimeException e) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE,
          "'%s' is no time of the form '%s'".formatted(Ascii.truncate(text, 80, "..."), pattern),
          e);
    }
  }

  /** The first day that has the fields, which are too few for Java to name one. */
  private static LocalDate partialDate(TemporalAccessor fields) {
    LocalDate start =
        LocalDate.of(
            field(fields, ChronoField.YEAR, 1900),
            field(fields, ChronoField.MONTH_OF_YEAR, 1),
            field(fields, ChronoField.DAY_OF_MONTH, 1));
    if (fields.isSupported(ChronoField.DAY_OF_MONTH)) {
      return start;
    } else if (fields.isSupported(ChronoField.DAY_OF_YEAR)) {
      return start.withDayOfYear(fields.get(ChronoField.DAY_OF_YEAR));
    } else if (fields.isSupported(IsoFields.WEEK_BASED_YEAR)
        || fields.isSupported(IsoFields.WEEK_OF_WEEK_BASED_YEAR)) {
      LocalDate inFirstWeek =
          LocalDate.of(field(fields, IsoFields.WEEK_BASED_YEAR, start.getYear()), 1, 4);
      return inFirstWeek
          .with(
              IsoFields.WEEK_OF_WEEK_BASED_YEAR,
              field(fields, IsoFields.WEEK_OF_WEEK_BASED_YEAR, 1))
          .with(ChronoField.DAY_OF_WEEK, field(fields, ChronoField.DAY_OF_WEEK, 1));
    } else if (!fields.isSupported(SUNDAY_WEEK) && !fields.isSupported(MONDAY_WEEK)) {
      return start;
    }
    DayOfWeek first = fields.isSupported(SUNDAY_WEEK) ? DayOfWeek.SUNDAY : DayOfWeek.MONDAY;
    int week = field(fields, SUNDAY_WEEK, field(fields, MONDAY_WEEK, 0));
    LocalDate newYear = start.withDayOfYear(1);
    LocalDate weekStart =
        week == 0
            ? newYear
            : newYear.with(TemporalAdjusters.nextOrSame(first)).plusWeeks(week - 1L);
    return fields.isSupported(ChronoField.DAY_OF_WEEK)
        ? weekStart.with(TemporalAdjusters.nextOrSame(DayOfWeek.from(fields)))
        : weekStart;
  }

  private static int field(TemporalAccessor fields, TemporalField field, int otherwise) {
    return fields.isSupported(field)
        ? field.range().checkValidIntValue(fields.getLong(field), field)
        : otherwise;
  }

  private static DateTimeFormatterBuilder append(
      DateTimeFormatterBuilder out, String pattern, boolean reading) {
    int at = 0;
    while (at < pattern.length()) {
      if (pattern.charAt(at) != '%') {
        out.appendLiteral(pattern.charAt(at++));
        continue;
      }
      boolean padded = !pattern.startsWith("-", at + 1);
      int end = Math.min(pattern.length(), at + (padded ? 2 : 3));
      appendField(out, pattern.substring(Math.max(at + 1, end - 1), end), padded, reading);
      at = end;
    }
    return out;
  }

  private static DateTimeFormatterBuilder appendField(
      DateTimeFormatterBuilder out, String code, boolean padded, boolean reading) {
    int two = padded ? 2 : 1;
    return switch (code) {
      case "%" -> out.appendLiteral('%');
      case "Y" -> out.appendValue(ChronoField.YEAR, 4, 9, SignStyle.NORMAL);
      case "G" -> out.appendValue(IsoFields.WEEK_BASED_YEAR, 4, 9, SignStyle.NORMAL);
      case "y" -> out.appendValueReduced(ChronoField.YEAR, reading ? 2 : two, 2, 1969);
      case "m" -> number(out, ChronoField.MONTH_OF_YEAR, two);
      case "d" -> number(out, ChronoField.DAY_OF_MONTH, two);
      case "j" -> number(out, ChronoField.DAY_OF_YEAR, padded ? 3 : 1);
      case "H" -> number(out, ChronoField.HOUR_OF_DAY, two);
      case "I" -> number(out, ChronoField.CLOCK_HOUR_OF_AMPM, two);
      case "M" -> number(out, ChronoField.MINUTE_OF_HOUR, two);
      case "S" -> number(out, ChronoField.SECOND_OF_MINUTE, two);
      case "u" -> number(out, ChronoField.DAY_OF_WEEK, 1);
      case "V" -> number(out, IsoFields.WEEK_OF_WEEK_BASED_YEAR, two);
      case "U" -> number(out, SUNDAY_WEEK, two);
      case "W" -> number(out, MONDAY_WEEK, two);
      case "w" -> out.appendText(ChronoField.DAY_OF_WEEK, SUNDAY_IS_ZERO);
      case "g" -> out.appendFraction(ChronoField.NANO_OF_SECOND, 3, 3, false);
      case "f" -> out.appendFraction(ChronoField.NANO_OF_SECOND, 6, 6, false);
      case "a" -> out.appendText(ChronoField.DAY_OF_WEEK, TextStyle.SHORT);
      case "A" -> out.appendText(ChronoField.DAY_OF_WEEK, TextStyle.FULL);
      case "b", "h" -> out.appendText(ChronoField.MONTH_OF_YEAR, TextStyle.SHORT);
      case "B" -> out.appendText(ChronoField.MONTH_OF_YEAR, TextStyle.FULL);
      case "p" -> out.appendText(ChronoField.AMPM_OF_DAY, TextStyle.SHORT);
      case "z" -> reading ? out.appendOffset("+HH", "Z") : out.appendOffset("+HH:mm", "+00");
      case "Z" -> out.appendLiteral("UTC");
      default -> {
        String longhand = SHORTHANDS.get(code);
        if (longhand == null) {
          throw new HyperrectException(
              ErrorCode.INVALID_VALUE, "A pattern of times has no code %" + code);
        }
        yield append(out, longhand, reading);
      }
    };
  }

  private static DateTimeFormatterBuilder number(
      DateTimeFormatterBuilder out, TemporalField field, int width) {
    return width == 1 ? out.appendValue(field) : out.appendValue(field, width);
  }
}
