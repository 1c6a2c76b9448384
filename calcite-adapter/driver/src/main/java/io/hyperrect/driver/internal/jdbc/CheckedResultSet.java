package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.TimeZone;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.QueryState;
import org.jspecify.annotations.Nullable;

/** A result whose getters refuse a number too large for them, which Avatica's would wrap around. */
abstract class CheckedResultSet extends TextResultSet {
  private static final int LONG_DIGITS = 19;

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
    if (isText(column)) {
      return parseLong(column);
    }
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

  /** Whether there is any row at all. It may have to compute the first. */
  abstract boolean hasRows() throws SQLException;

  @Override
  public boolean isBeforeFirst() throws SQLException {
    return super.isBeforeFirst() && !super.isAfterLast() && hasRows();
  }

  @Override
  public boolean isAfterLast() throws SQLException {
    return super.isAfterLast() && hasRows();
  }

  /** As for a DECIMAL, the fraction is dropped. */
  private long parseLong(int column) throws SQLException {
    BigDecimal number = getBigDecimal(column);
    // The digits are counted first, since expanding an exponent such as 1e999999999 takes minutes.
    long digits = number == null ? 0 : (long) number.precision() - number.scale();
    if (number == null || number.signum() == 0 || digits <= 0) {
      return 0;
    } else if (digits > LONG_DIGITS || number.toBigInteger().bitLength() >= Long.SIZE) {
      throw outOfRange(column, "long");
    }
    return number.longValue();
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
