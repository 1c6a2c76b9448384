package io.hyperrect.driver.internal.database;

import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Calendar;
import java.util.GregorianCalendar;
import org.jspecify.annotations.Nullable;

/** Dates and times for drivers that refuse {@code java.time}. A calendar keeps them from moving. */
final class CalendarTimes {
  private static final long DAY = Duration.ofDays(1).toMillis();

  private CalendarTimes() {}

  /** A reader that turns to the calendar for good once the given one has been refused. */
  static DatabaseDialect.CellReader orElse(
      DatabaseDialect.CellReader modern, ResultSet rows, int column, ValueKind kind) {
    return new DatabaseDialect.CellReader() {
      private @Nullable Calendar calendar;

      @Override
      public @Nullable Object read() throws SQLException {
        if (calendar == null) {
          try {
            return modern.read();
          } catch (SQLException refused) {
            calendar = utc();
          }
        }
        return cell(rows, column, kind, calendar);
      }
    };
  }

  /**
   * Binds one of {@link ValueKind#toJdbc}'s values, and says whether it was a date or a timestamp.
   */
  static boolean bind(PreparedStatement statement, int index, Object value) throws SQLException {
    if (value instanceof LocalDate day) {
      statement.setDate(index, new Date(day.toEpochDay() * DAY), utc());
    } else if (value instanceof LocalDateTime time) {
      statement.setTimestamp(index, Timestamp.from(time.toInstant(ZoneOffset.UTC)), utc());
    }
    return value instanceof LocalDate || value instanceof LocalDateTime;
  }

  private static @Nullable Object cell(
      ResultSet rows, int column, ValueKind kind, Calendar calendar) throws SQLException {
    if (kind == ValueKind.DATE) {
      Date day = rows.getDate(column, calendar);
      return day == null ? null : Math.toIntExact(Math.floorDiv(day.getTime(), DAY));
    } else if (kind == ValueKind.TIME) {
      Time time = rows.getTime(column, calendar);
      return time == null ? null : (int) Math.floorMod(time.getTime(), DAY);
    }
    Timestamp time = rows.getTimestamp(column, calendar);
    return time == null
        ? null
        : ValueKind.fromTimestamp(LocalDateTime.ofInstant(time.toInstant(), ZoneOffset.UTC));
  }

  /** It is Gregorian before 1582 too. */
  private static Calendar utc() {
    return GregorianCalendar.from(Instant.EPOCH.atZone(ZoneOffset.UTC));
  }
}
