package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.errors.SqlErrors;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** {@code ResultSet.getObject(column, type)}, which Avatica leaves out. */
final class TypedCells {
  private static final long MILLIS_PER_DAY = 86_400_000;

  private TypedCells() {}

  static <T> @Nullable T read(ResultSet row, int column, Class<T> type) throws SQLException {
    Object value = row.getObject(column);
    if (value == null || type.isInstance(value)) {
      return type.cast(value);
    }
    return type.cast(convert(row, column, type));
  }

  private static @Nullable Object number(ResultSet row, int column) throws SQLException {
    Object value = row.getObject(column);
    return value instanceof String ? row.getBigDecimal(column) : value;
  }

  private static Object convert(ResultSet row, int column, Class<?> type) throws SQLException {
    int sqlType = row.getMetaData().getColumnType(column);
    // Calcite holds these as days or milliseconds since 1970, in no time zone.
    if (type == LocalDate.class && sqlType == Types.DATE) {
      return LocalDate.ofEpochDay(row.getLong(column));
    } else if (type == LocalTime.class && sqlType == Types.TIME) {
      return LocalTime.MIDNIGHT.plus(Duration.ofMillis(row.getLong(column)));
    } else if (type == LocalDateTime.class
        && (sqlType == Types.TIMESTAMP || sqlType == Types.DATE)) {
      long millis = row.getLong(column) * (sqlType == Types.DATE ? MILLIS_PER_DAY : 1);
      return LocalDateTime.ofInstant(Instant.ofEpochMilli(millis), ZoneOffset.UTC);
    } else if (type == String.class) {
      return row.getString(column);
    } else if (number(row, column) instanceof Number number) {
      try {
        if (type == Double.class) {
          return number.doubleValue();
        } else if (type == BigDecimal.class) {
          return new BigDecimal(number.toString());
        } else if (type == Long.class) {
          return new BigDecimal(number.toString()).longValueExact();
        } else if (type == Integer.class) {
          return new BigDecimal(number.toString()).intValueExact();
        }
      } catch (ArithmeticException | NumberFormatException e) {
        throw SqlErrors.toSqlException(e);
      }
    }
    throw SqlErrors.toSqlException(
        new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "Column %d is %s, which cannot be read as %s"
                .formatted(column, row.getMetaData().getColumnTypeName(column), type.getName())));
  }
}
