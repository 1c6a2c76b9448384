package io.hyperrect.driver.internal.database;

import io.hyperrect.engine.data.time.Dates;
import io.hyperrect.engine.data.time.Timestamps;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** The SQL types whose values travel to and from a database, in the form of Calcite's rows. */
enum ValueKind {
  BOOLEAN(Types.BOOLEAN, "boolean"),
  INTEGER(Types.INTEGER, "integer"),
  BIGINT(Types.BIGINT, "bigint"),
  DECIMAL(Types.NUMERIC, "numeric"),
  REAL(Types.REAL, "real"),
  DOUBLE(Types.DOUBLE, "float8"),
  TEXT(Types.VARCHAR, "text"),
  BINARY(Types.VARBINARY, "bytea"),
  DATE(Types.DATE, "date"),
  TIME(Types.TIME, "time"),
  TIMESTAMP(Types.TIMESTAMP, "timestamp");

  private final int jdbcType;
  private final String postgresName;

  ValueKind(int jdbcType, String postgresName) {
    this.jdbcType = jdbcType;
    this.postgresName = postgresName;
  }

  static @Nullable ValueKind of(RelDataType type) {
    return of(type.getSqlTypeName());
  }

  static @Nullable ValueKind of(SqlTypeName name) {
    return switch (name) {
      case BOOLEAN -> BOOLEAN;
      case INTEGER -> INTEGER;
      case BIGINT -> BIGINT;
      case DECIMAL -> DECIMAL;
      case REAL -> REAL;
      case FLOAT, DOUBLE -> DOUBLE;
      case CHAR, VARCHAR -> TEXT;
      case BINARY, VARBINARY -> BINARY;
      case DATE -> DATE;
      case TIME -> TIME;
      case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE, TIMESTAMP_TZ -> TIMESTAMP;
      default -> null;
    };
  }

  int jdbcType() {
    return jdbcType;
  }

  String postgresName() {
    return postgresName;
  }

  boolean isExact() {
    return this == INTEGER || this == BIGINT || this == DECIMAL;
  }

  boolean comparesWith(@Nullable ValueKind other) {
    return this == other || (other != null && isExact() && other.isExact());
  }

  /**
   * A cell of a result. Dates and times are read without a calendar, so no zone moves them.
   *
   * @throws ArithmeticException if the type does not hold the value
   */
  static @Nullable Object read(ResultSet rows, int column, RelDataType type) throws SQLException {
    ValueKind kind = of(type);
    Object value = kind == null ? untyped(rows, column, type) : kind.cell(rows, column, type);
    return rows.wasNull() ? null : value;
  }

  /** A value of Calcite's rows, as {@code setObject} takes it. */
  Object toJdbc(Object value) {
    return switch (this) {
      case BINARY -> ((ByteString) value).getBytes();
      case DATE -> Dates.toLocalOrEnd((Integer) value);
      case TIME -> LocalTime.ofNanoOfDay((Integer) value * 1_000_000L);
      case TIMESTAMP -> Timestamps.toLocalOrEnd((Long) value);
      default -> value;
    };
  }

  private @Nullable Object cell(ResultSet rows, int column, RelDataType type) throws SQLException {
    return switch (this) {
      case BOOLEAN -> rows.getBoolean(column);
      case INTEGER -> Math.toIntExact(rows.getLong(column));
      case BIGINT -> rows.getLong(column);
      case DECIMAL -> convert(rows.getBigDecimal(column), value -> fit(value, type));
      case REAL -> rows.getFloat(column);
      case DOUBLE -> rows.getDouble(column);
      case TEXT -> rows.getString(column);
      case BINARY -> convert(rows.getBytes(column), ByteString::new);
      case DATE -> convert(rows.getObject(column, LocalDate.class), Dates::ofLocal);
      case TIME ->
          convert(
              rows.getObject(column, LocalTime.class),
              time -> (int) (time.toNanoOfDay() / 1_000_000));
      case TIMESTAMP ->
          convert(rows.getObject(column, LocalDateTime.class), ValueKind::fromTimestamp);
    };
  }

  static Object fromTimestamp(LocalDateTime time) {
    return Timestamps.of(time);
  }

  private static @Nullable Object untyped(ResultSet rows, int column, RelDataType type)
      throws SQLException {
    RelDataType element = type.getComponentType();
    if (element == null) {
      return rows.getObject(column);
    }
    java.sql.Array array = rows.getArray(column);
    if (array == null) {
      return null;
    }
    List<@Nullable Object> list = new ArrayList<>();
    try (ResultSet elements = array.getResultSet()) {
      while (elements.next()) {
        list.add(read(elements, 2, element));
      }
    }
    return list;
  }

  private static BigDecimal fit(BigDecimal value, RelDataType type) {
    BigDecimal scaled = value.setScale(type.getScale(), RoundingMode.UNNECESSARY);
    if (scaled.precision() > type.getPrecision()) {
      throw new ArithmeticException();
    }
    return scaled;
  }

  private static <T> @Nullable Object convert(@Nullable T value, Function<T, Object> conversion) {
    return value == null ? null : conversion.apply(value);
  }
}
