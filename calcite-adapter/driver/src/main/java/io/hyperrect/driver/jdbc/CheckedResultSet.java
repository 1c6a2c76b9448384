package io.hyperrect.driver.jdbc;

import io.hyperrect.driver.errors.SqlErrors;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.TimeZone;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.QueryState;
import org.jspecify.annotations.Nullable;

/** A result whose getters refuse a number too large for them, which Avatica's would wrap around. */
abstract class CheckedResultSet extends AvaticaResultSet {
  /** For each column, counted from 1, whether it can hold more than a long. */
  private final boolean[] wide;

  CheckedResultSet(
      AvaticaStatement statement,
      @Nullable QueryState state,
      Meta.Signature signature,
      ResultSetMetaData columns,
      TimeZone timeZone,
      Meta.@Nullable Frame firstFrame)
      throws SQLException {
    super(statement, state, signature, columns, timeZone, firstFrame);
    wide = new boolean[columns.getColumnCount() + 1];
    for (int column = 1; column < wide.length; column++) {
      int type = columns.getColumnType(column);
      wide[column] =
          type == Types.DECIMAL
              || type == Types.DOUBLE
              || type == Types.FLOAT
              || type == Types.REAL;
    }
  }

  @Override
  public long getLong(int column) throws SQLException {
    long value = super.getLong(column);
    if (wide[column] && getObject(column) instanceof Number number) {
      boolean fits =
          number instanceof BigDecimal decimal
              ? decimal.toBigInteger().bitLength() < Long.SIZE
              : Math.abs(number.doubleValue()) < 0x1p63;
      if (!fits) {
        throw outOfRange(column, "long");
      }
    }
    return value;
  }

  @Override
  public int getInt(int column) throws SQLException {
    return (int) within(column, Integer.MAX_VALUE, "int");
  }

  @Override
  public short getShort(int column) throws SQLException {
    return (short) within(column, Short.MAX_VALUE, "short");
  }

  @Override
  public byte getByte(int column) throws SQLException {
    return (byte) within(column, Byte.MAX_VALUE, "byte");
  }

  @Override
  public long getLong(String label) throws SQLException {
    return getLong(findColumn(label));
  }

  @Override
  public int getInt(String label) throws SQLException {
    return getInt(findColumn(label));
  }

  @Override
  public short getShort(String label) throws SQLException {
    return getShort(findColumn(label));
  }

  @Override
  public byte getByte(String label) throws SQLException {
    return getByte(findColumn(label));
  }

  private long within(int column, long largest, String type) throws SQLException {
    long value = getLong(column);
    if (value > largest || value < -largest - 1) {
      throw outOfRange(column, type);
    }
    return value;
  }

  private SQLException outOfRange(int column, String type) throws SQLException {
    return SqlErrors.toSqlException(
        new HyperrectException(
            ErrorCode.NUMERIC_OVERFLOW,
            "Column %d holds %s, which does not fit a Java %s"
                .formatted(column, getString(column), type)));
  }
}
