package io.hyperrect.driver.jdbc;

import java.io.InputStream;
import java.io.Reader;
import java.sql.NClob;
import java.sql.RowId;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaPreparedStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.remote.TypedValue;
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
      slots[index - 1] =
          TypedValue.ofLocal(ColumnMetaData.Rep.JAVA_SQL_DATE, Math.toIntExact(date.toEpochDay()));
    } else if (value instanceof LocalTime time) {
      slots[index - 1] =
          TypedValue.ofLocal(
              ColumnMetaData.Rep.JAVA_SQL_TIME,
              time.get(java.time.temporal.ChronoField.MILLI_OF_DAY));
    } else if (value instanceof LocalDateTime moment) {
      slots[index - 1] =
          TypedValue.ofLocal(
              ColumnMetaData.Rep.JAVA_SQL_TIMESTAMP,
              moment.toInstant(ZoneOffset.UTC).toEpochMilli());
    } else {
      super.setObject(index, value);
    }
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
  public void setNCharacterStream(int index, Reader value, long length) throws SQLException {
    getSite(index).setNCharacterStream(value, length);
  }

  @Override
  public void setNCharacterStream(int index, Reader value) throws SQLException {
    getSite(index).setNCharacterStream(value);
  }

  @Override
  public void setNClob(int index, NClob value) throws SQLException {
    getSite(index).setNClob(value);
  }

  @Override
  public void setNClob(int index, Reader value, long length) throws SQLException {
    getSite(index).setNClob(value, length);
  }

  @Override
  public void setNClob(int index, Reader value) throws SQLException {
    getSite(index).setNClob(value);
  }

  @Override
  public void setClob(int index, Reader value, long length) throws SQLException {
    getSite(index).setClob(value, length);
  }

  @Override
  public void setClob(int index, Reader value) throws SQLException {
    getSite(index).setClob(value);
  }

  @Override
  public void setBlob(int index, InputStream value, long length) throws SQLException {
    getSite(index).setBlob(value, length);
  }

  @Override
  public void setBlob(int index, InputStream value) throws SQLException {
    getSite(index).setBlob(value);
  }

  @Override
  public void setSQLXML(int index, SQLXML value) throws SQLException {
    getSite(index).setSQLXML(value);
  }

  @Override
  public void setAsciiStream(int index, InputStream value, long length) throws SQLException {
    getSite(index).setAsciiStream(value, length);
  }

  @Override
  public void setAsciiStream(int index, InputStream value) throws SQLException {
    getSite(index).setAsciiStream(value);
  }

  @Override
  public void setBinaryStream(int index, InputStream value, long length) throws SQLException {
    getSite(index).setBinaryStream(value, length);
  }

  @Override
  public void setBinaryStream(int index, InputStream value) throws SQLException {
    getSite(index).setBinaryStream(value);
  }

  @Override
  public void setCharacterStream(int index, Reader value, long length) throws SQLException {
    getSite(index).setCharacterStream(value, length);
  }

  @Override
  public void setCharacterStream(int index, Reader value) throws SQLException {
    getSite(index).setCharacterStream(value);
  }
}
