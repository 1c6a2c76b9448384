package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.driver.internal.validate.ParameterTypes;
import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.sql.Array;
import java.sql.SQLException;
import java.sql.Types;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.apache.calcite.avatica.AvaticaParameter;
import org.apache.calcite.avatica.remote.TypedValue;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Converts the values of parameters to the types that the statement gave them, exactly or not at
 * all. Calcite would cut 1.4 to the integer 1, and then find it equal to 1.
 */
final class Parameters {
  private Parameters() {}

  /** The values in Calcite's internal form. */
  static List<@Nullable Object> bind(List<TypedValue> values, List<AvaticaParameter> declared) {
    List<@Nullable Object> bound = new ArrayList<>();
    for (TypedValue value : values) {
      int number = bound.size() + 1;
      if (value == null) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE, "Parameter " + number + " has no value");
      }
      Object local = value.toLocal();
      if (local == null) {
        bound.add(null);
        continue;
      }
      Object given = withTime(value, local);
      AvaticaParameter parameter = declared.get(number - 1);
      try {
        bound.add(convert(given, local, parameter));
      } catch (ArithmeticException
          | IllegalArgumentException
          | ClassCastException
          | DateTimeException
          | HyperrectException e) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "Parameter %d is %s, which cannot hold '%s'. For another type, write CAST(? AS type)."
                .formatted(number, parameter.typeName, given),
            e);
      }
    }
    return bound;
  }

  /**
   * By their places, the numbers that need a plan with other types: long decimals and JSON keys.
   */
  static Map<Integer, BigDecimal> tooWide(
      List<TypedValue> values, List<AvaticaParameter> declared) {
    Map<Integer, BigDecimal> wide = new HashMap<>();
    if (declared.stream().anyMatch(each -> each.name.endsWith(ParameterTypes.COMPUTED))) {
      List<@Nullable Object> bound = bind(values, declared);
      for (int i = 0; i < bound.size(); i++) {
        AvaticaParameter type = declared.get(i);
        if (!type.name.endsWith(ParameterTypes.COMPUTED)) {
          continue;
        }
        if (bound.get(i) instanceof String && values.get(i).toLocal() instanceof Number number) {
          wide.put(i, BigDecimal.valueOf(number.longValue()));
        } else if (bound.get(i) instanceof BigDecimal value
            && (value.scale() > type.scale
                || value.precision() - value.scale() > type.precision - type.scale)) {
          wide.put(i, value);
        }
      }
    }
    return wide;
  }

  /** Tells dates and times, which Avatica holds as numbers, from numbers. */
  private static Object withTime(TypedValue value, Object local) {
    if (!(local instanceof Number number)) {
      return local;
    }
    return switch (value.type) {
      case JAVA_SQL_DATE -> Dates.toLocalOrEnd(number.intValue());
      case JAVA_SQL_TIME -> LocalTime.MIDNIGHT.plus(number.longValue(), ChronoUnit.MILLIS);
      case JAVA_SQL_TIMESTAMP, JAVA_UTIL_DATE ->
          LocalDateTime.ofInstant(Instant.ofEpochMilli(number.longValue()), ZoneOffset.UTC);
      default -> local;
    };
  }

  private static Object convert(Object given, Object local, AvaticaParameter parameter) {
    String text = given.toString().strip();
    return switch (parameter.parameterType) {
      case Types.TINYINT -> new BigDecimal(text).byteValueExact();
      case Types.SMALLINT -> new BigDecimal(text).shortValueExact();
      case Types.INTEGER -> new BigDecimal(text).intValueExact();
      case Types.BIGINT -> new BigDecimal(text).longValueExact();
      case Types.DECIMAL -> new BigDecimal(text);
      case Types.REAL -> real(text);
      case Types.FLOAT, Types.DOUBLE ->
          given instanceof Number number ? number.doubleValue() : Double.parseDouble(text);
      case Types.BOOLEAN -> truth(text);
      case Types.DATE -> days(moment(text));
      case Types.TIME -> LocalTime.parse(text).get(ChronoField.MILLI_OF_DAY);
      case Types.TIMESTAMP -> micros(given, text, parameter);
      case Types.OTHER -> other(given, text, parameter.typeName);
      case Types.BINARY, Types.VARBINARY ->
          local instanceof byte[] bytes ? new ByteString(bytes) : (ByteString) local;
      case Types.ARRAY -> list(local, parameter);
      case Types.CHAR, Types.VARCHAR -> text(spell(given), parameter.precision);
      default -> local;
    };
  }

  private static Object other(Object given, String text, String type) {
    if (type.equals("OTHER")) {
      return given instanceof String || given instanceof TemporalAmount
          ? IntervalScanner.interval(text)
          : (Interval) given;
    } else if (type.startsWith("INTERVAL_YEAR") || type.equals("INTERVAL_MONTH")) {
      return new BigDecimal(text).intValueExact();
    } else if (type.startsWith("INTERVAL")) {
      return new BigDecimal(text).longValueExact();
    }
    return type.equals("UUID") ? UUID.fromString(text) : given;
  }

  /** The type's name is that of the elements, and then ARRAY. */
  private static List<@Nullable Object> list(Object given, AvaticaParameter parameter) {
    String name = parameter.typeName.substring(0, parameter.typeName.lastIndexOf(" ARRAY"));
    SqlTypeName kind =
        name.contains(" ARRAY")
            ? SqlTypeName.ARRAY
            : SqlTypeName.get(name.replaceAll("[ (].*", ""));
    AvaticaParameter element =
        new AvaticaParameter(
            true,
            0,
            0,
            kind == null ? Types.OTHER : kind.getJdbcOrdinal(),
            kind == null || kind == SqlTypeName.ARRAY ? name : kind.name(),
            parameter.className,
            parameter.name);
    List<@Nullable Object> converted = new ArrayList<>();
    for (Object value : elementsOf(given)) {
      converted.add(value == null ? null : convert(value, value, element));
    }
    return converted;
  }

  private static List<?> elementsOf(Object list) {
    try {
      Object values = list instanceof Array array ? array.getArray() : list;
      return values.getClass().isArray()
          ? (values instanceof Object[] objects ? Arrays.asList(objects) : Primitive.asList(values))
          : (List<?>) values;
    } catch (SQLException e) {
      throw new IllegalArgumentException(e);
    }
  }

  private static long micros(Object given, String text, AvaticaParameter parameter) {
    // Java writes these years with a sign, which SQL does not read.
    if (given instanceof LocalDateTime time && (time.getYear() < 1 || time.getYear() > 9999)) {
      return Timestamps.of(time);
    }
    return parameter.typeName.equals("TIMESTAMP")
        ? TimeScanner.timestamp(text)
        : TimeScanner.instant(text);
  }

  private static float real(String text) {
    float value = Float.parseFloat(text);
    if (Float.isInfinite(value) && Double.isFinite(Double.parseDouble(text))) {
      throw new ArithmeticException("too large");
    }
    return value;
  }

  private static boolean truth(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "1" -> true;
      case "false", "0" -> false;
      default -> throw new IllegalArgumentException("neither true nor false");
    };
  }

  private static LocalDateTime moment(String text) {
    return text.contains(":")
        ? LocalDateTime.parse(text.replace(' ', 'T'))
        : LocalDate.parse(text).atStartOfDay();
  }

  private static int days(LocalDateTime moment) {
    if (!moment.toLocalTime().equals(LocalTime.MIDNIGHT)) {
      throw new IllegalArgumentException("not a whole day");
    }
    return Dates.ofLocal(moment.toLocalDate());
  }

  private static String spell(Object value) {
    if (value instanceof LocalDateTime time) {
      return time.toLocalDate() + " " + spell(time.toLocalTime());
    } else if (value instanceof LocalTime time) {
      return DateTimeFormatter.ISO_LOCAL_TIME.format(time);
    }
    return value instanceof BigDecimal number ? number.toPlainString() : value.toString();
  }

  private static String text(String text, int length) {
    if (length > 0 && text.stripTrailing().length() > length) {
      throw new IllegalArgumentException("too long");
    }
    return text;
  }
}
