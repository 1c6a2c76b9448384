package io.hyperrect.shell.serve;

import static java.util.Objects.requireNonNull;

import io.hyperrect.driver.internal.jdbc.JdbcResultSet;
import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.TimeText;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.avatica.AvaticaUtils;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.ColumnMetaData.AvaticaType;
import org.apache.calcite.avatica.remote.TypedValue;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.avatica.util.StructImpl;
import org.jspecify.annotations.Nullable;

/**
 * Cells and parameters as they travel. A date or a time is a count from 1970 in no time zone, and
 * never passes through {@code java.sql}'s classes, whose calendar has gaps.
 */
final class WireValues {
  private WireValues() {}

  /** A cell of the current row, counted from 1, for the type that {@link WireTypes} gives it. */
  static @Nullable Object cell(JdbcResultSet row, int column, Serialization serialization)
      throws SQLException {
    Object value = row.internalValue(column);
    AvaticaType type = row.signature().columns.get(column - 1).type;
    if (value == null) {
      return null;
    } else if (type.id != Types.STRUCT && WireTypes.travelsAsText(type, serialization)) {
      return row.getString(column);
    }
    return switch (type.id) {
      case Types.DATE -> (int) Dates.finite(((Number) value).intValue());
      case Types.TIME ->
          requireNonNull(row.getObject(column, LocalTime.class)).get(ChronoField.MILLI_OF_DAY);
      case Types.TIMESTAMP ->
          requireNonNull(row.getObject(column, LocalDateTime.class))
              .toInstant(ZoneOffset.UTC)
              .toEpochMilli();
      case Types.CHAR -> row.getString(column);
      default -> convert(value, type, serialization);
    };
  }

  /** A parameter, as {@code setObject} takes it. */
  static @Nullable Object parameter(TypedValue value) {
    if (value.value instanceof Number count) {
      return switch (value.type) {
        case JAVA_SQL_DATE -> LocalDate.ofEpochDay(count.longValue());
        case JAVA_SQL_TIME -> LocalTime.MIDNIGHT.plus(count.longValue(), ChronoUnit.MILLIS);
        case JAVA_SQL_TIMESTAMP, JAVA_UTIL_DATE ->
            LocalDateTime.ofInstant(Instant.ofEpochMilli(count.longValue()), ZoneOffset.UTC);
        default -> value.toLocal();
      };
    }
    return value.toJdbc(DateTimeUtils.calendar());
  }

  private static @Nullable Object convert(
      @Nullable Object value, AvaticaType type, Serialization serialization) {
    if (value == null) {
      return null;
    } else if (type instanceof ColumnMetaData.ArrayType array) {
      List<@Nullable Object> elements = new ArrayList<>();
      for (Object element : listOf(value)) {
        elements.add(convert(element, array.getComponent(), serialization));
      }
      return elements;
    } else if (type instanceof ColumnMetaData.StructType struct) {
      List<@Nullable Object> fields = fields(value, struct);
      return WireTypes.travelsAsText(type, serialization)
          ? new StructImpl(fields).toString()
          : fields;
    } else if (value instanceof Number number) {
      return number(number, type);
    } else if (value instanceof ByteString bytes) {
      return bytes.getBytes();
    }
    return value instanceof Boolean || value instanceof byte[] ? value : value.toString();
  }

  /** The client shows a row's fields as they arrive, so dates, times and rows go as text. */
  private static List<@Nullable Object> fields(Object value, ColumnMetaData.StructType struct) {
    // Calcite leaves out the wrapping of a row that has one field.
    List<?> values =
        value instanceof Object[] || value instanceof List ? listOf(value) : List.of(value);
    List<@Nullable Object> fields = new ArrayList<>();
    for (ColumnMetaData column : struct.columns) {
      fields.add(field(values.get(fields.size()), column));
    }
    return fields;
  }

  private static @Nullable Object field(@Nullable Object value, ColumnMetaData column) {
    if (value instanceof Number number) {
      if (column.type.id == Types.DATE) {
        return TimeText.date(number.intValue());
      } else if (column.type.id == Types.TIME) {
        return DateTimeUtils.unixTimeToString(number.intValue(), column.precision);
      } else if (column.type.id == Types.TIMESTAMP) {
        return number.toString();
      }
    }
    return convert(value, column.type, Serialization.JSON);
  }

  private static Object number(Number value, AvaticaType type) {
    if (type.id == Types.TIMESTAMP) {
      return value.longValue();
    } else if (!value.getClass().getName().startsWith("java.")) {
      // An unsigned number, for which the protocol has no form.
      return new BigDecimal(value.toString());
    }
    return switch (type.id) {
      case Types.TINYINT -> value.byteValue();
      case Types.SMALLINT -> value.shortValue();
      case Types.INTEGER, Types.DATE -> value.intValue();
      case Types.BIGINT -> value.longValue();
      case Types.REAL -> value.floatValue();
      case Types.FLOAT, Types.DOUBLE -> value.doubleValue();
      default -> value;
    };
  }

  private static List<?> listOf(Object value) {
    if (value instanceof Object[] elements) {
      return Arrays.asList(elements);
    }
    return value instanceof List<?> list ? list : AvaticaUtils.primitiveList(value);
  }
}
