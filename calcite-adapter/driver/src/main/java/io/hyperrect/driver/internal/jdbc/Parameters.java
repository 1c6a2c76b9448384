package io.hyperrect.driver.internal.jdbc;

import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.sql.Types;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.avatica.AvaticaParameter;
import org.apache.calcite.avatica.remote.TypedValue;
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
      case Types.REAL -> Float.valueOf(text);
      case Types.FLOAT, Types.DOUBLE ->
          given instanceof Number number ? number.doubleValue() : Double.parseDouble(text);
      case Types.BOOLEAN -> truth(text);
      case Types.DATE -> days(moment(text));
      case Types.TIME -> LocalTime.parse(text).get(ChronoField.MILLI_OF_DAY);
      case Types.TIMESTAMP -> micros(given, text, parameter);
      case Types.OTHER ->
          given instanceof String && parameter.typeName.equals("OTHER")
              ? IntervalScanner.interval(text)
              : local;
      case Types.CHAR, Types.VARCHAR -> text(given.toString(), parameter.precision);
      default -> local;
    };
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

  private static String text(String text, int length) {
    if (length > 0 && text.stripTrailing().length() > length) {
      throw new IllegalArgumentException("too long");
    }
    return text;
  }
}
