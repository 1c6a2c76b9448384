package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.model.Bounds;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.UUID;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DateLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.EnumLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.Float16LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntervalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.JsonLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.StringLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.UUIDLogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;

/**
 * The SQL type of a Parquet leaf, and what its raw values mean. A raw value is a Boolean, Integer,
 * Long, Float, Double or {@link Binary}.
 *
 * @param ticksPerMilli the unit of a TIME or TIMESTAMP, and otherwise 1
 */
record StoredType(Kind kind, ColumnType type, long ticksPerMilli) {
  private static final long JULIAN_DAY_OF_1970 = 2_440_588;
  private static final long MICROS_PER_DAY = 86_400_000_000L;
  private static final long NANOS_PER_MILLI = 1_000_000;
  private static final int UNSIGNED_LONG_DIGITS = 20;

  /** What a raw value is. */
  enum Kind {
    BOOLEAN,
    /** A whole number: itself, the digits of a decimal, days or ticks. */
    SIGNED,
    UNSIGNED,
    FLOATING,
    HALF_FLOAT,
    /** The digits of a decimal, most significant byte first. */
    BYTES_DECIMAL,
    /** The timestamp of Impala, Hive and Spark: nanoseconds, and a Julian day. */
    INT96,
    TEXT,
    UUID,
    BYTES,
    UNSUPPORTED
  }

  static StoredType of(PrimitiveType leaf) {
    LogicalTypeAnnotation logical = leaf.getLogicalTypeAnnotation();
    PrimitiveTypeName physical = leaf.getPrimitiveTypeName();
    boolean narrow = physical == PrimitiveTypeName.INT32;
    if (logical instanceof DecimalLogicalTypeAnnotation decimal) {
      Kind kind = narrow || physical == PrimitiveTypeName.INT64 ? Kind.SIGNED : Kind.BYTES_DECIMAL;
      return decimal.getPrecision() > ColumnType.MAX_DIGITS
          ? of(Kind.UNSUPPORTED, SqlTypeName.VARCHAR)
          : new StoredType(kind, ColumnType.decimal(decimal.getPrecision(), decimal.getScale()), 1);
    } else if (logical instanceof IntLogicalTypeAnnotation integer
        && !integer.isSigned()
        && integer.getBitWidth() >= Integer.SIZE) {
      return narrow
          ? of(Kind.UNSIGNED, SqlTypeName.BIGINT)
          : new StoredType(Kind.UNSIGNED, ColumnType.decimal(UNSIGNED_LONG_DIGITS, 0), 1);
    } else if (logical instanceof DateLogicalTypeAnnotation) {
      return of(Kind.SIGNED, SqlTypeName.DATE);
    } else if (logical instanceof TimeLogicalTypeAnnotation time) {
      return inTicks(ColumnType.of(SqlTypeName.TIME), time.getUnit());
    } else if (logical instanceof TimestampLogicalTypeAnnotation timestamp) {
      boolean coarse = timestamp.getUnit() == LogicalTypeAnnotation.TimeUnit.MILLIS;
      return inTicks(
          ColumnType.timestamp(
              timestamp.isAdjustedToUTC(),
              coarse ? ColumnType.MILLISECOND_DIGITS : Timestamps.PRECISION),
          timestamp.getUnit());
    } else if (logical instanceof StringLogicalTypeAnnotation
        || logical instanceof EnumLogicalTypeAnnotation
        || logical instanceof JsonLogicalTypeAnnotation) {
      return of(Kind.TEXT, SqlTypeName.VARCHAR);
    } else if (logical instanceof UUIDLogicalTypeAnnotation) {
      return of(Kind.UUID, SqlTypeName.VARCHAR);
    } else if (logical instanceof Float16LogicalTypeAnnotation) {
      return of(Kind.HALF_FLOAT, SqlTypeName.REAL);
    } else if (logical instanceof IntervalLogicalTypeAnnotation) {
      return of(Kind.UNSUPPORTED, SqlTypeName.VARCHAR);
    }
    return switch (physical) {
      case BOOLEAN -> of(Kind.BOOLEAN, SqlTypeName.BOOLEAN);
      case INT32 -> of(Kind.SIGNED, SqlTypeName.INTEGER);
      case INT64 -> of(Kind.SIGNED, SqlTypeName.BIGINT);
      case INT96 ->
          new StoredType(Kind.INT96, ColumnType.of(SqlTypeName.TIMESTAMP), NANOS_PER_MILLI);
      case FLOAT -> of(Kind.FLOATING, SqlTypeName.REAL);
      case DOUBLE -> of(Kind.FLOATING, SqlTypeName.DOUBLE);
      case BINARY, FIXED_LEN_BYTE_ARRAY -> of(Kind.BYTES, SqlTypeName.VARBINARY);
    };
  }

  private static StoredType of(Kind kind, SqlTypeName name) {
    return new StoredType(kind, ColumnType.of(name), 1);
  }

  private static StoredType inTicks(ColumnType type, LogicalTypeAnnotation.TimeUnit unit) {
    long ticks =
        switch (unit) {
          case MILLIS -> 1;
          case MICROS -> 1000;
          case NANOS -> NANOS_PER_MILLI;
        };
    return new StoredType(Kind.SIGNED, type, ticks);
  }

  /** How many ticks make the unit that a column holds: 1 where no digit is lost. */
  long ticksPerUnit() {
    return type.isTimestamp() ? Math.max(1, ticksPerMilli / Timestamps.MILLISECOND) : ticksPerMilli;
  }

  /** A whole number in the unit that a column holds. An infinite timestamp stays so. */
  long inUnits(long raw) {
    if (ticksPerMilli == 1) {
      return type.isTimestamp() && !Timestamps.isInfinite(raw) ? Timestamps.ofMillis(raw) : raw;
    }
    return ticksPerUnit() == 1 || Timestamps.isInfinite(raw)
        ? raw
        : Math.floorDiv(raw, ticksPerUnit());
  }

  /** A raw value of a whole number or a decimal, in the unit of {@link Bounds}. */
  BigDecimal exact(Object raw) {
    if (raw instanceof Binary digits) {
      return new BigDecimal(new BigInteger(digits.getBytes()), type.scale());
    } else if (kind == Kind.UNSIGNED) {
      return raw instanceof Integer narrow
          ? BigDecimal.valueOf(Integer.toUnsignedLong(narrow))
          : new BigDecimal(Long.toUnsignedString((Long) raw));
    }
    return BigDecimal.valueOf(inUnits(((Number) raw).longValue()), type.scale());
  }

  /** What a column of the type stores for a raw value: a number for its array, or the object. */
  Object value(Object raw) {
    return switch (kind) {
      case BOOLEAN -> (Boolean) raw ? 1 : 0;
      case SIGNED, UNSIGNED, BYTES_DECIMAL ->
          type.precision() > ColumnType.LONG_DIGITS ? exact(raw) : exact(raw).unscaledValue();
      case FLOATING -> raw;
      case HALF_FLOAT -> halfFloat(littleEndian(raw).getShort());
      case INT96 -> int96Micros(raw);
      case TEXT -> ((Binary) raw).toStringUsingUTF8();
      case UUID -> uuid(((Binary) raw).toByteBuffer());
      case BYTES, UNSUPPORTED -> new ByteString(((Binary) raw).getBytes());
    };
  }

  /** A raw value with all its digits, as a Boolean, a Number or a String. Bytes are hexadecimal. */
  Object spelled(Object raw) {
    if (kind == Kind.INT96) {
      long extraNanos = Math.floorMod(littleEndian(raw).getLong(), 1000);
      return timestamp(int96Micros(raw), 1000, extraNanos);
    }
    return switch (type.name()) {
      case BOOLEAN -> raw;
      case INTEGER, BIGINT, DECIMAL -> exact(raw);
      case DATE -> LocalDate.ofEpochDay((Integer) raw).toString();
      case TIME ->
          DateTimeFormatter.ISO_LOCAL_TIME.format(
              LocalTime.MIDNIGHT.plusNanos(
                  ((Number) raw).longValue() * (NANOS_PER_MILLI / ticksPerMilli)));
      case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> timestamp((Long) raw, ticksPerMilli, 0);
      case VARBINARY -> value(raw).toString();
      default -> value(raw);
    };
  }

  /** A raw value as the option types, with varchar, gives it. Bytes are taken for UTF-8. */
  String text(Object raw) {
    if (kind == Kind.BYTES) {
      return ((Binary) raw).toStringUsingUTF8();
    }
    Object spelled = spelled(raw);
    return spelled instanceof BigDecimal decimal ? decimal.toPlainString() : spelled.toString();
  }

  private static String timestamp(long ticks, long ticksPerMilli, long extraNanos) {
    long perSecond = 1000 * ticksPerMilli;
    long nanos = Math.floorMod(ticks, perSecond) * (NANOS_PER_MILLI / ticksPerMilli) + extraNanos;
    LocalDateTime time =
        LocalDateTime.ofEpochSecond(Math.floorDiv(ticks, perSecond), (int) nanos, ZoneOffset.UTC);
    return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time).replace('T', ' ');
  }

  /** Spark's far dates overflow when it writes them, and the same overflow here undoes that. */
  private static long int96Micros(Object raw) {
    ByteBuffer bytes = littleEndian(raw);
    long micros = Math.floorDiv(bytes.getLong(), 1000);
    return (bytes.getInt() - JULIAN_DAY_OF_1970) * MICROS_PER_DAY + micros;
  }

  /** IEEE 754 in 16 bits: a sign, five of exponent and ten of fraction. */
  private static float halfFloat(short bits) {
    int exponent = (bits >> 10) & 0x1f;
    int fraction = bits & 0x3ff;
    float size =
        switch (exponent) {
          case 0 -> Math.scalb((float) fraction, -24);
          case 0x1f -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
          default -> Math.scalb((float) (0x400 + fraction), exponent - 25);
        };
    return bits < 0 ? -size : size;
  }

  private static String uuid(ByteBuffer bytes) {
    return new UUID(bytes.getLong(), bytes.getLong()).toString();
  }

  private static ByteBuffer littleEndian(Object raw) {
    return ((Binary) raw).toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
  }
}
