package io.hyperrect.engine.format.table;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.time.Timestamps;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * The SQL type of a file's column, as plain data.
 *
 * @param precision the digits of a DECIMAL or of a timestamp's second, and otherwise 0
 * @param scale the digits after a DECIMAL's point, and otherwise 0
 */
public record ColumnType(SqlTypeName name, int precision, int scale) {
  /** The most digits of a DECIMAL. */
  public static final int MAX_DIGITS = 38;

  /** The most digits of a DECIMAL that is held in a long. */
  public static final int LONG_DIGITS = 18;

  /** The digits of a second that a TIME holds, and the timestamps of many files. */
  public static final int MILLISECOND_DIGITS = 3;

  /** A reference, a BigDecimal and its BigInteger. */
  private static final int WIDE_DECIMAL_BYTES = 112;

  public static final ColumnType VARCHAR = of(SqlTypeName.VARCHAR);

  public static ColumnType of(SqlTypeName name) {
    return name == SqlTypeName.TIMESTAMP
        ? timestamp(false, Timestamps.PRECISION)
        : new ColumnType(name, 0, 0);
  }

  /** Its values are microseconds, whatever its digits. An instant is held in UTC. */
  public static ColumnType timestamp(boolean instant, int digits) {
    return new ColumnType(
        instant ? SqlTypeName.TIMESTAMP_WITH_LOCAL_TIME_ZONE : SqlTypeName.TIMESTAMP, digits, 0);
  }

  public boolean isTimestamp() {
    return name.getFamily() == SqlTypeFamily.TIMESTAMP;
  }

  public static ColumnType decimal(int precision, int scale) {
    return new ColumnType(SqlTypeName.DECIMAL, precision, scale);
  }

  public RelDataType toRelDataType(RelDataTypeFactory factory) {
    return switch (name) {
      case DECIMAL -> factory.createSqlType(name, precision, scale);
      case TIME -> factory.createSqlType(name, MILLISECOND_DIGITS);
      case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> factory.createSqlType(name, precision);
      default -> factory.createSqlType(name);
    };
  }

  /** A column of this type that holds only NULL. */
  public Column nulls(int rowCount) {
    boolean[] nulls = rowCount == 0 ? null : new boolean[rowCount];
    if (nulls != null) {
      Arrays.fill(nulls, true);
    }
    return switch (name) {
      case BOOLEAN -> new IntColumn(Encoding.BOOLEAN, new int[rowCount], nulls);
      case INTEGER, DATE, TIME -> new IntColumn(Encoding.INT, new int[rowCount], nulls);
      case BIGINT, TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
          LongColumn.of(new long[rowCount], nulls);
      case REAL -> new DoubleColumn(Encoding.FLOAT, new double[rowCount], nulls);
      case DOUBLE -> new DoubleColumn(Encoding.DOUBLE, new double[rowCount], nulls);
      case VARCHAR -> TextColumn.ofNulls(rowCount);
      default ->
          isScaledLong()
              ? LongColumn.decimal(scale, new long[rowCount], nulls)
              : new ObjectColumn(new Object[rowCount]);
    };
  }

  /** The narrowest type that {@link Widening} can turn both into without loss, if there is one. */
  public Optional<ColumnType> commonType(ColumnType other) {
    Set<SqlTypeName> names = EnumSet.of(name, other.name);
    if (equals(other)) {
      return Optional.of(this);
    } else if (names.equals(EnumSet.of(SqlTypeName.REAL, SqlTypeName.DOUBLE))) {
      return Optional.of(of(SqlTypeName.DOUBLE));
    } else if (names.equals(EnumSet.of(SqlTypeName.INTEGER, SqlTypeName.BIGINT))) {
      return Optional.of(of(SqlTypeName.BIGINT));
    } else if (isTimestamp() && other.isTimestamp()) {
      return Optional.of(
          timestamp(!names.contains(SqlTypeName.TIMESTAMP), Math.max(precision, other.precision)));
    } else if (!isExact() || !other.isExact()) {
      return Optional.empty();
    }
    int places = Math.max(scale, other.scale);
    int digits = Math.max(integerDigits(), other.integerDigits()) + places;
    return digits <= MAX_DIGITS ? Optional.of(decimal(digits, places)) : Optional.empty();
  }

  private boolean isExact() {
    return SqlTypeName.EXACT_TYPES.contains(name);
  }

  private int integerDigits() {
    return switch (name) {
      case INTEGER -> 10;
      case BIGINT -> 19;
      default -> precision - scale;
    };
  }

  /** The bytes of memory that a value takes, without the characters of a string. */
  public int memoryWidth() {
    return switch (name) {
      case BIGINT, TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE, REAL, DOUBLE -> Long.BYTES;
      case DECIMAL -> isScaledLong() ? Long.BYTES : WIDE_DECIMAL_BYTES;
      default -> Integer.BYTES;
    };
  }

  /** Whether this is a DECIMAL that is held in a long. */
  public boolean isScaledLong() {
    return name == SqlTypeName.DECIMAL && precision <= LONG_DIGITS;
  }

  @Override
  public String toString() {
    if (isTimestamp()) {
      return SqlTypeName.TIMESTAMP.toString();
    }
    return precision > 0 ? name + "(" + precision + "," + scale + ")" : name.toString();
  }
}
