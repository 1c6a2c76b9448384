package io.hyperrect.differential;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.function.IntFunction;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * A type of column in a random database. Each maps a small number to a value, so that columns of
 * one family, though their types differ, have values in common.
 */
enum ColumnKind {
  TINYINT(Family.NUMBER, "TINYINT", false, n -> (byte) (n % 100)),
  SMALLINT(Family.NUMBER, "SMALLINT", false, n -> (short) n),
  INTEGER(Family.NUMBER, "INTEGER", true, n -> n),
  /** Mostly like INTEGER, with a few values so far apart that no array spans them. */
  BIGINT(Family.NUMBER, "BIGINT", true, n -> n % 5 == 4 ? (1L << 40) * n : (long) n),
  CENTS(Family.NUMBER, "DECIMAL(9,2)", true, n -> halves(n).setScale(2)),
  MILLS(Family.NUMBER, "DECIMAL(12,3)", true, n -> halves(n).setScale(3)),
  WIDE(Family.NUMBER, "DECIMAL(30,5)", true, n -> halves(n).setScale(5)),
  DOUBLE(Family.NUMBER, "DOUBLE", true, n -> n / 2.0),
  REAL(Family.NUMBER, "REAL", false, n -> n / 2f),
  /** With both zeros, NaN and an infinity. */
  SPECIAL_DOUBLE(Family.NUMBER, "DOUBLE", true, ColumnKind::specialDouble),
  VARCHAR(Family.TEXT, "VARCHAR", true, n -> n % 7 == 3 ? "é'" + n : letters(n)),
  /** Always of full length, since DuckDB does not pad. */
  CHAR(Family.TEXT, "CHAR(3)", false, ColumnKind::letters),
  BOOLEAN(Family.TRUTH, "BOOLEAN", true, n -> n % 2 == 0),
  DATE(Family.DATE, "DATE", true, n -> LocalDate.ofEpochDay(n * 40L)),
  TIME(Family.TIME, "TIME", true, n -> LocalTime.ofSecondOfDay(3600L + n)),
  TIMESTAMP(Family.MOMENT, "TIMESTAMP", true, n -> LocalDate.ofEpochDay(n).atTime(12, 30, 5)),
  BINARY(Family.BYTES, "VARBINARY", false, n -> new byte[] {(byte) n, (byte) (n >> 8)}),
  IDENTIFIER(Family.IDENTIFIER, "UUID", false, n -> new UUID(n + 7L, 3L * n + 21)),
  LIST(Family.LIST, "INTEGER ARRAY", false, n -> List.of(n / 2, n % 2));

  /** Kinds whose values can be compared with each other. */
  enum Family {
    NUMBER,
    TEXT,
    TRUTH,
    DATE,
    TIME,
    MOMENT,
    BYTES,
    IDENTIFIER,
    LIST
  }

  final Family family;
  final String sqlType;

  /** Whether a text file can hold the kind. */
  final boolean inFiles;

  private final IntFunction<Object> value;

  ColumnKind(Family family, String sqlType, boolean inFiles, IntFunction<Object> value) {
    this.family = family;
    this.sqlType = sqlType;
    this.inFiles = inFiles;
    this.value = value;
  }

  boolean isInteger() {
    return ordinal() <= BIGINT.ordinal();
  }

  boolean isNumber() {
    return family == Family.NUMBER;
  }

  /** Whether squares of the values can be added up with hardly any rounding. */
  boolean isModerate() {
    return isNumber() && this != BIGINT && this != SPECIAL_DOUBLE;
  }

  /** Whether both engines order the values alike. */
  boolean isOrdered() {
    return family != Family.BYTES && family != Family.IDENTIFIER && family != Family.LIST;
  }

  /** The value as a file's cell. */
  String text(int number) {
    return value.apply(number).toString().replace('T', family == Family.MOMENT ? ' ' : 'T');
  }

  /** The value as SQL that both engines read; for bytes and lists, only DuckDB. */
  String literal(int number) {
    Object object = value.apply(number);
    if (this == SPECIAL_DOUBLE) {
      return "CAST('" + object + "' AS DOUBLE)";
    }
    return switch (family) {
      case NUMBER, TRUTH -> object.toString();
      case LIST -> "ARRAY" + object;
      case TEXT -> "'" + object.toString().replace("'", "''") + "'";
      case TIME -> "TIME '" + DateTimeFormatter.ISO_LOCAL_TIME.format((LocalTime) object) + "'";
      case BYTES -> "unhex('" + HexFormat.of().formatHex((byte[]) object) + "')";
      case DATE, MOMENT, IDENTIFIER -> sqlType + " '" + text(number) + "'";
    };
  }

  /** The value as Calcite's rows hold it. */
  Object internal(int number) {
    Object object = value.apply(number);
    return switch (family) {
      case DATE -> (int) ((LocalDate) object).toEpochDay();
      case TIME -> ((LocalTime) object).toSecondOfDay() * 1000;
      case MOMENT -> ((LocalDateTime) object).toInstant(ZoneOffset.UTC).toEpochMilli();
      case BYTES -> new ByteString((byte[]) object);
      default -> object;
    };
  }

  RelDataType type(RelDataTypeFactory types) {
    return switch (this) {
      case CENTS -> types.createSqlType(SqlTypeName.DECIMAL, 9, 2);
      case MILLS -> types.createSqlType(SqlTypeName.DECIMAL, 12, 3);
      case WIDE -> types.createSqlType(SqlTypeName.DECIMAL, 30, 5);
      case CHAR -> types.createSqlType(SqlTypeName.CHAR, 3);
      case LIST -> types.createArrayType(types.createSqlType(SqlTypeName.INTEGER), -1);
      default -> types.createSqlType(SqlTypeName.valueOf(sqlType));
    };
  }

  private static BigDecimal halves(int number) {
    return BigDecimal.valueOf(number * 5L, 1);
  }

  private static double specialDouble(int number) {
    return switch (number % 50) {
      case 1, -1 -> -0.0;
      case 2 -> Double.NaN;
      case 5 -> Double.POSITIVE_INFINITY;
      default -> number / 2.0;
    };
  }

  private static String letters(int number) {
    return Integer.toString(number + 1400, 36);
  }
}
