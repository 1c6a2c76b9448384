package io.hyperrect.driver.internal.jdbc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.io.ByteStreams;
import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.NClob;
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.TemporalAccessor;
import java.util.Calendar;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaPreparedStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.TypedValue;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** The setters of parameters that Avatica's base class leaves to each driver. */
abstract class ParameterSetters extends AvaticaPreparedStatement {
  ParameterSetters(
      AvaticaConnection connection,
      Meta.Signature signature,
      int type,
      int concurrency,
      int holdability)
      throws SQLException {
    super(connection, null, signature, type, concurrency, holdability);
  }

  /** Also takes the dates and times of {@code java.time}, which no time zone touches. */
  @Override
  public void setObject(int index, @Nullable Object value) throws SQLException {
    getSite(index); // Checks the index.
    if (value instanceof LocalDate date) {
      slots[index - 1] = TypedValue.ofLocal(ColumnMetaData.Rep.JAVA_SQL_DATE, Dates.ofLocal(date));
    } else if (value instanceof LocalTime time) {
      slots[index - 1] =
          TypedValue.ofLocal(
              ColumnMetaData.Rep.JAVA_SQL_TIME,
              time.get(java.time.temporal.ChronoField.MILLI_OF_DAY));
    } else if (value instanceof LocalDateTime) {
      slots[index - 1] = TypedValue.ofLocal(ColumnMetaData.Rep.OBJECT, value);
    } else if (value instanceof OffsetDateTime
        || value instanceof ZonedDateTime
        || value instanceof Instant) {
      setObject(
          index, LocalDateTime.ofInstant(Instant.from((TemporalAccessor) value), ZoneOffset.UTC));
    } else if (value instanceof Timestamp timestamp) {
      setTimestamp(index, timestamp);
    } else {
      super.setObject(index, value);
    }
  }

  @Override
  public void setTimestamp(int index, @Nullable Timestamp value) throws SQLException {
    setTimestamp(index, value, null);
  }

  /** Keeps the digits after the milliseconds, which Avatica drops. */
  @Override
  public void setTimestamp(int index, @Nullable Timestamp value, @Nullable Calendar calendar)
      throws SQLException {
    getSite(index).setTimestamp(value, calendar == null ? getCalendar() : calendar);
    if (value != null) {
      boolean zoned =
          getParameterMetaData()
              .getParameterTypeName(index)
              .equals(SqlTypeName.TIMESTAMP_TZ.name());
      long millis = zoned ? value.getTime() : ((Number) slots[index - 1].toLocal()).longValue();
      setObject(
          index,
          LocalDateTime.ofInstant(Instant.ofEpochMilli(millis), ZoneOffset.UTC)
              .withNano(value.getNanos()));
    }
  }

  @Override
  public void setObject(int index, @Nullable Object value, int type, int scale)
      throws SQLException {
    boolean decimal = type == Types.DECIMAL || type == Types.NUMERIC;
    setObject(
        index,
        decimal && value instanceof BigDecimal number
            ? number.setScale(scale, RoundingMode.HALF_UP)
            : value,
        type);
  }

  @Override
  public void setNull(int index, int type, String typeName) throws SQLException {
    setNull(index, type);
  }

  @Override
  public void setRowId(int index, RowId value) throws SQLException {
    getSite(index).setRowId(value);
  }

  @Override
  public void setNString(int index, String value) throws SQLException {
    getSite(index).setNString(value);
  }

  @Override
  public void setNCharacterStream(int index, @Nullable Reader value, long length)
      throws SQLException {
    setString(index, text(value, length));
  }

  @Override
  public void setNCharacterStream(int index, @Nullable Reader value) throws SQLException {
    setString(index, text(value, Long.MAX_VALUE));
  }

  @Override
  public void setNClob(int index, NClob value) throws SQLException {
    getSite(index).setNClob(value);
  }

  @Override
  public void setNClob(int index, @Nullable Reader value, long length) throws SQLException {
    setString(index, text(value, length));
  }

  @Override
  public void setNClob(int index, @Nullable Reader value) throws SQLException {
    setString(index, text(value, Long.MAX_VALUE));
  }

  @Override
  public void setClob(int index, @Nullable Reader value, long length) throws SQLException {
    setString(index, text(value, length));
  }

  @Override
  public void setClob(int index, @Nullable Reader value) throws SQLException {
    setString(index, text(value, Long.MAX_VALUE));
  }

  @Override
  public void setBlob(int index, @Nullable InputStream value, long length) throws SQLException {
    setBytes(index, bytes(value, length));
  }

  @Override
  public void setBlob(int index, @Nullable InputStream value) throws SQLException {
    setBytes(index, bytes(value, Long.MAX_VALUE));
  }

  @Override
  public void setSQLXML(int index, SQLXML value) throws SQLException {
    getSite(index).setSQLXML(value);
  }

  @Override
  public void setAsciiStream(int index, @Nullable InputStream value, long length)
      throws SQLException {
    setCharacterStream(
        index, value == null ? null : new InputStreamReader(value, US_ASCII), length);
  }

  @Override
  public void setAsciiStream(int index, @Nullable InputStream value) throws SQLException {
    setCharacterStream(
        index, value == null ? null : new InputStreamReader(value, US_ASCII), Long.MAX_VALUE);
  }

  @Override
  public void setBinaryStream(int index, @Nullable InputStream value, long length)
      throws SQLException {
    setBytes(index, bytes(value, length));
  }

  @Override
  public void setBinaryStream(int index, @Nullable InputStream value) throws SQLException {
    setBytes(index, bytes(value, Long.MAX_VALUE));
  }

  @Override
  public void setCharacterStream(int index, @Nullable Reader value, long length)
      throws SQLException {
    setString(index, text(value, length));
  }

  @Override
  public void setCharacterStream(int index, @Nullable Reader value) throws SQLException {
    setString(index, text(value, Long.MAX_VALUE));
  }

  @Override
  public void setCharacterStream(int index, @Nullable Reader value, int length)
      throws SQLException {
    setCharacterStream(index, value, (long) length);
  }

  @Override
  public void setAsciiStream(int index, @Nullable InputStream value, int length)
      throws SQLException {
    setAsciiStream(index, value, (long) length);
  }

  @Override
  public void setBinaryStream(int index, @Nullable InputStream value, int length)
      throws SQLException {
    setBinaryStream(index, value, (long) length);
  }

  private static @Nullable String text(@Nullable Reader value, long length) throws SQLException {
    if (value == null) {
      return null;
    }
    StringWriter text = new StringWriter();
    try {
      IOUtils.copyLarge(value, text, 0, length);
    } catch (IOException e) {
      throw unreadable(e);
    }
    return text.toString();
  }

  private static byte @Nullable [] bytes(@Nullable InputStream value, long length)
      throws SQLException {
    try {
      return value == null ? null : ByteStreams.limit(value, length).readAllBytes();
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private static SQLException unreadable(IOException cause) {
    return SqlErrors.toSqlException(
        new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "Cannot read a parameter's stream: " + cause.getMessage(),
            cause));
  }
}
