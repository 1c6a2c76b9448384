package io.hyperrect.driver.internal.jdbc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.Date;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.util.Calendar;
import java.util.Locale;
import java.util.TimeZone;
import java.util.function.Function;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.QueryState;
import org.jspecify.annotations.Nullable;

/** A result with the getters that JDBC asks for on text, and its streams. Avatica has neither. */
abstract class TextResultSet extends LabelledResultSet {
  /** For each column, counted from 1. */
  private final boolean[] text;

  TextResultSet(
      AvaticaStatement statement,
      @Nullable QueryState state,
      Meta.Signature signature,
      ResultSetMetaData columns,
      TimeZone timeZone,
      Meta.@Nullable Frame firstFrame)
      throws SQLException {
    super(statement, state, signature, columns, timeZone, firstFrame);
    text = new boolean[columns.getColumnCount() + 1];
    for (int column = 1; column < text.length; column++) {
      int type = columns.getColumnType(column);
      text[column] = type == Types.CHAR || type == Types.VARCHAR;
    }
  }

  /** False also for a column that the result lacks, which the getter then reports. */
  final boolean isText(int column) {
    return column > 0 && column < text.length && text[column];
  }

  @Override
  public @Nullable BigDecimal getBigDecimal(int column) throws SQLException {
    return isText(column) ? parse(column, "number", BigDecimal::new) : super.getBigDecimal(column);
  }

  @Override
  public double getDouble(int column) throws SQLException {
    if (!isText(column)) {
      return super.getDouble(column);
    }
    Double value = parse(column, "number", cell -> Double.valueOf(floating(cell)));
    return value == null ? 0 : value;
  }

  @Override
  public float getFloat(int column) throws SQLException {
    if (!isText(column)) {
      return super.getFloat(column);
    }
    Float value = parse(column, "number", cell -> Float.valueOf(floating(cell)));
    return value == null ? 0 : value;
  }

  @Override
  public boolean getBoolean(int column) throws SQLException {
    return isText(column)
        ? Boolean.TRUE.equals(parse(column, "boolean", TextResultSet::truth))
        : super.getBoolean(column);
  }

  @Override
  public @Nullable Date getDate(int column, @Nullable Calendar calendar) throws SQLException {
    if (!isText(column)) {
      return super.getDate(column, calendar);
    }
    return parse(
        column,
        "date",
        cell -> new Date(millis(moment(cell).toLocalDate().atStartOfDay(), calendar)));
  }

  @Override
  public @Nullable Time getTime(int column, @Nullable Calendar calendar) throws SQLException {
    if (!isText(column)) {
      return super.getTime(column, calendar);
    }
    return parse(
        column,
        "time",
        cell -> new Time(millis(LocalTime.parse(cell).atDate(LocalDate.EPOCH), calendar)));
  }

  @Override
  public @Nullable Timestamp getTimestamp(int column, @Nullable Calendar calendar)
      throws SQLException {
    if (!isText(column)) {
      return super.getTimestamp(column, calendar);
    }
    return parse(
        column,
        "timestamp",
        cell -> {
          LocalDateTime moment = moment(cell);
          Timestamp timestamp = new Timestamp(millis(moment, calendar));
          timestamp.setNanos(moment.get(ChronoField.NANO_OF_SECOND));
          return timestamp;
        });
  }

  @Override
  public @Nullable String getNString(int column) throws SQLException {
    return getString(column);
  }

  @Override
  public @Nullable Reader getCharacterStream(int column) throws SQLException {
    String cell = getString(column);
    return cell == null ? null : new StringReader(cell);
  }

  @Override
  public @Nullable Reader getNCharacterStream(int column) throws SQLException {
    return getCharacterStream(column);
  }

  @Override
  public @Nullable InputStream getAsciiStream(int column) throws SQLException {
    String cell = getString(column);
    return cell == null ? null : new ByteArrayInputStream(cell.getBytes(US_ASCII));
  }

  @Override
  public @Nullable InputStream getBinaryStream(int column) throws SQLException {
    byte[] cell = getBytes(column);
    return cell == null ? null : new ByteArrayInputStream(cell);
  }

  private <T> @Nullable T parse(int column, String kind, Function<String, T> parser)
      throws SQLException {
    String cell = getString(column);
    try {
      return cell == null ? null : parser.apply(cell.strip());
    } catch (IllegalArgumentException | DateTimeException e) {
      throw SqlErrors.toSqlException(
          new HyperrectException(
              ErrorCode.INVALID_VALUE,
              "Column %d holds '%s', which is no %s".formatted(column, cell, kind),
              e));
    }
  }

  /** Java would also take its own literals, such as 1f and 0x1p3. */
  private static String floating(String cell) {
    if (!cell.matches("[-+]?([\\d.]+([eE][-+]?\\d+)?|Infinity|NaN)")) {
      throw new NumberFormatException(cell);
    }
    return cell;
  }

  private static boolean truth(String cell) {
    return switch (cell.toLowerCase(Locale.ROOT)) {
      case "true", "1" -> true;
      case "false", "0" -> false;
      default -> throw new IllegalArgumentException(cell);
    };
  }

  private static LocalDateTime moment(String cell) {
    return cell.contains(":")
        ? LocalDateTime.parse(cell.replace(' ', 'T'))
        : LocalDate.parse(cell).atStartOfDay();
  }

  /** Through the calendar's fields, since java.sql counts days before 1582 as it does. */
  private long millis(LocalDateTime moment, @Nullable Calendar calendar) {
    return new Calendar.Builder()
        .setCalendarType("gregory")
        .setTimeZone((calendar == null ? localCalendar : calendar).getTimeZone())
        .setDate(moment.getYear(), moment.getMonthValue() - 1, moment.getDayOfMonth())
        .setTimeOfDay(
            moment.getHour(),
            moment.getMinute(),
            moment.getSecond(),
            moment.get(ChronoField.MILLI_OF_SECOND))
        .build()
        .getTimeInMillis();
  }
}
