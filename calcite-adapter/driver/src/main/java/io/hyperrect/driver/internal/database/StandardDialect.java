package io.hyperrect.driver.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.format.table.ColumnType;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Any other database, of which only what JDBC and the SQL standard promise is known: it compares
 * numbers and dates as we do, and its collation takes equal text for equal.
 */
final class StandardDialect extends DatabaseDialect {
  private static final String H2_COMPARES_UNITS =
      """
      SELECT COUNT(*) = 0 FROM INFORMATION_SCHEMA.SETTINGS
      WHERE SETTING_NAME = 'COLLATION' AND SETTING_VALUE <> 'OFF'
      OR SETTING_NAME = 'MODE' AND SETTING_VALUE <> 'REGULAR'\
      """;

  private static final int UNSIGNED_LONG_DIGITS = 20;
  private static final int MICROSECOND_DIGITS = 6;

  private final boolean equatesTextAlike;

  /** SQLite keeps any value in any column, and 64 bits in each integer. */
  private final boolean isUntyped;

  StandardDialect(Connection connection) throws SQLException {
    super(connection.getMetaData());
    String product = connection.getMetaData().getDatabaseProductName();
    isUntyped = product.equals("SQLite");
    equatesTextAlike = product.equals("H2") && holds(connection, H2_COMPARES_UNITS);
  }

  @Override
  List<DatabaseColumn> columns(DatabaseCursor cursor, TableName table) throws SQLException {
    List<DatabaseColumn> columns = new ArrayList<>();
    try (ResultSet rows =
        cursor
            .connection()
            .getMetaData()
            .getColumns(
                table.catalog(),
                TableName.pattern(table.schema()),
                TableName.pattern(table.table()),
                "%")) {
      while (rows.next()) {
        if (table.sharesSchema(rows) && table.table().equals(rows.getString("TABLE_NAME"))) {
          columns.add(column(rows));
        }
      }
    }
    return columns;
  }

  @Override
  boolean computes() {
    return false;
  }

  @Override
  boolean takes(@Nullable String text) {
    return text == null || (text.indexOf(0) < 0 && UTF_8.newEncoder().canEncode(text));
  }

  /** Some databases read a literal in a narrow character set. */
  @Override
  boolean spells(String text) {
    return super.spells(text) && CharMatcher.ascii().matchesAllOf(text);
  }

  @Override
  void bind(PreparedStatement statement, int index, Object value) throws SQLException {
    try {
      statement.setObject(index, value);
    } catch (SQLException refused) {
      if (!CalendarTimes.bind(statement, index, value)) {
        throw refused;
      }
    }
  }

  @Override
  CellReader reader(ResultSet rows, int column, RelDataType type) throws SQLException {
    return switch (rows.getMetaData().getColumnType(column)) {
      case Types.CHAR, Types.NCHAR ->
          ValueKind.of(type) != ValueKind.TEXT
              ? super.reader(rows, column, type)
              : () -> {
                String padded = rows.getString(column);
                return padded == null ? null : CharMatcher.is(' ').trimTrailingFrom(padded);
              };
      case Types.TIMESTAMP_WITH_TIMEZONE ->
          () -> {
            OffsetDateTime time = rows.getObject(column, OffsetDateTime.class);
            return time == null
                ? null
                : ValueKind.fromTimestamp(
                    LocalDateTime.ofInstant(time.toInstant(), ZoneOffset.UTC));
          };
      default -> {
        ValueKind kind = ValueKind.of(type);
        CellReader reader = super.reader(rows, column, type);
        yield kind != null && SqlTypeUtil.isDatetime(type)
            ? CalendarTimes.orElse(reader, rows, column, kind)
            : reader;
      }
    };
  }

  private DatabaseColumn column(ResultSet row) throws SQLException {
    String name = row.getString("COLUMN_NAME");
    int jdbcType = row.getInt("DATA_TYPE");
    String typeName = row.getString("TYPE_NAME").toUpperCase(Locale.ROOT);
    int precision = row.getInt("COLUMN_SIZE");
    int scale = row.getInt("DECIMAL_DIGITS");
    Term.Comparing comparing = comparing(jdbcType, typeName, scale);
    return new DatabaseColumn(
        name,
        typeOf(jdbcType, typeName, precision, scale),
        jdbcType == Types.ARRAY,
        row.getInt("NULLABLE") != DatabaseMetaData.columnNoNulls,
        sql -> new Term(sql, comparing, true, null));
  }

  private ColumnType typeOf(int jdbcType, String typeName, int precision, int scale) {
    boolean unsigned = typeName.contains("UNSIGNED");
    return switch (jdbcType) {
      case Types.BIT, Types.BOOLEAN ->
          ColumnType.of(
              jdbcType == Types.BIT && precision > 1 ? SqlTypeName.VARCHAR : SqlTypeName.BOOLEAN);
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER ->
          ColumnType.of(unsigned || isUntyped ? SqlTypeName.BIGINT : SqlTypeName.INTEGER);
      case Types.BIGINT ->
          unsigned
              ? ColumnType.decimal(UNSIGNED_LONG_DIGITS, 0)
              : ColumnType.of(SqlTypeName.BIGINT);
      case Types.DECIMAL, Types.NUMERIC ->
          precision <= 0
                  || scale < 0
                  || scale > ColumnType.MAX_DIGITS
                  || typeName.equals("DECFLOAT")
              ? ColumnType.decimal(ColumnType.MAX_DIGITS, OPEN_SCALE)
              : ColumnType.decimal(
                  Math.min(ColumnType.MAX_DIGITS, Math.max(precision, scale)), scale);
      case Types.REAL -> ColumnType.of(SqlTypeName.REAL);
      case Types.FLOAT, Types.DOUBLE -> ColumnType.of(SqlTypeName.DOUBLE);
      case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB ->
          typeName.equals("UUID") ? ColumnType.VARCHAR : ColumnType.of(SqlTypeName.VARBINARY);
      case Types.DATE -> ColumnType.of(SqlTypeName.DATE);
      case Types.TIME -> ColumnType.of(SqlTypeName.TIME);
      case Types.TIMESTAMP -> ColumnType.of(SqlTypeName.TIMESTAMP);
      case Types.TIMESTAMP_WITH_TIMEZONE -> ColumnType.timestamp(true, Timestamps.PRECISION);
      case Types.ARRAY -> ColumnType.of(SqlTypeName.ANY);
      default ->
          typeName.matches("U?(HUGE|BIG)INT")
              ? ColumnType.decimal(ColumnType.MAX_DIGITS, 0)
              : typeName.matches("TIMESTAMP_[MN]?S")
                  ? ColumnType.of(SqlTypeName.TIMESTAMP)
                  : ColumnType.VARCHAR;
    };
  }

  private Term.Comparing comparing(int jdbcType, String typeName, int scale) {
    boolean alike =
        switch (jdbcType) {
          case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT -> true;
          case Types.DECIMAL, Types.NUMERIC, Types.DOUBLE, Types.DATE -> !isUntyped;
          // Under other names are types that round, as DATETIME does, or that follow a zone.
          case Types.TIMESTAMP ->
              !isUntyped && typeName.equals("TIMESTAMP") && scale <= MICROSECOND_DIGITS;
          case Types.VARCHAR -> equatesTextAlike && typeName.equals("CHARACTER VARYING");
          default -> false;
        };
    if (alike) {
      return Term.Comparing.ALIKE;
    }
    return (jdbcType == Types.VARCHAR || jdbcType == Types.NVARCHAR)
            && typeName.matches("TEXT|.*VAR.*")
        ? Term.Comparing.COARSELY
        : Term.Comparing.UNKNOWN;
  }

  private static boolean holds(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet answer = statement.executeQuery(sql)) {
      return answer.next() && answer.getBoolean(1);
    }
  }
}
