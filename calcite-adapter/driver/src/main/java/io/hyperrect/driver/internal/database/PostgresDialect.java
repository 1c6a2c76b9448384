package io.hyperrect.driver.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.format.table.ColumnType;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDateTime;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** PostgreSQL. Whatever has no counterpart among our types is read as the text that it prints. */
final class PostgresDialect extends DatabaseDialect {
  /** Each column with its type below all domains and one array. */
  private static final String COLUMNS =
      """
      WITH RECURSIVE resolved AS (
        SELECT attnum, atttypid AS type, atttypmod AS modifier, false AS listed, 0 AS depth
        FROM pg_catalog.pg_attribute
        WHERE attrelid = CAST(? AS regclass) AND attnum > 0 AND NOT attisdropped
        UNION ALL
        SELECT attnum, CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END,
          greatest(modifier, typtypmod), listed OR typtype <> 'd', depth + 1
        FROM resolved JOIN pg_catalog.pg_type t ON t.oid = type
        WHERE typtype = 'd' OR (typcategory = 'A' AND NOT listed))
      SELECT DISTINCT ON (attnum) attname, modifier, listed,
        CASE WHEN typnamespace = CAST('pg_catalog' AS regnamespace) THEN typname ELSE '' END AS type,
        NOT attnotnull OR relkind NOT IN ('r', 'p') AS nullable,
        CASE WHEN collname <> 'default' THEN attcollation END AS own_collation,
        CAST(to_json(l) ->> 'collisdeterministic' AS boolean) IS NOT FALSE AS deterministic,
        scale(CAST(CAST(0 AS money) AS numeric)) AS money_scale
      FROM resolved JOIN pg_catalog.pg_attribute a USING (attnum)
      JOIN pg_catalog.pg_class c ON c.oid = attrelid
      JOIN pg_catalog.pg_type t ON t.oid = type
      LEFT JOIN pg_catalog.pg_collation l ON l.oid = attcollation
      WHERE attrelid = CAST(? AS regclass)
      ORDER BY attnum, depth DESC\
      """;

  private static final String TO_UUID =
      "CAST(CASE WHEN %1$s !~ '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$'"
          + " THEN repeat('0', 32) ELSE %1$s END AS uuid)";

  /** So many rows are read to find the scale of a NUMERIC that declares none. */
  private static final int MEASURED_ROWS = 100_000;

  private static final int MONEY_DIGITS = 19;
  private static final int MODIFIER_OFFSET = 4;
  private static final ColumnType UNMEASURED = ColumnType.decimal(0, 0);

  private final boolean unicode;

  PostgresDialect(Connection connection) throws SQLException {
    super(connection.getMetaData());
    try (Statement statement = connection.createStatement();
        ResultSet encoding = statement.executeQuery("SHOW server_encoding")) {
      unicode = encoding.next() && encoding.getString(1).equals("UTF8");
    }
  }

  @Override
  List<DatabaseColumn> columns(DatabaseCursor cursor, TableName table) throws SQLException {
    List<DatabaseColumn> columns = new ArrayList<>();
    ResultSet rows =
        cursor.execute(
            COLUMNS,
            statement -> {
              statement.setString(1, quote(table));
              statement.setString(2, quote(table));
            });
    while (cursor.next()) {
      ColumnType type = typeOf(rows);
      boolean listed = rows.getBoolean("listed");
      columns.add(
          new DatabaseColumn(
              rows.getString("attname"),
              type,
              listed,
              rows.getBoolean("nullable"),
              listed ? list(type) : term(rows, type)));
    }
    return measured(cursor, table, columns);
  }

  @Override
  boolean computes() {
    return true;
  }

  @Override
  boolean takes(@Nullable String text) {
    return text == null
        ? unicode
        : text.indexOf(0) < 0
            && (unicode
                ? UTF_8.newEncoder().canEncode(text)
                : CharMatcher.ascii().matchesAllOf(text));
  }

  @Override
  String parameter(String placeholder, ValueKind kind) {
    return cast(placeholder, kind.postgresName());
  }

  @Override
  String result(String sql, RelDataType type) {
    return ValueKind.of(type) == ValueKind.TIMESTAMP ? cast(sql, "timestamp") : sql;
  }

  /** The driver streams a result only in a transaction. In UTC, a timestamptz is a timestamp. */
  @Override
  void begin(Connection connection) throws SQLException {
    connection.setAutoCommit(false);
    try (Statement statement = connection.createStatement()) {
      statement.execute("SET TRANSACTION READ ONLY; SET LOCAL TIME ZONE 'UTC'");
    }
  }

  /** The driver would place a local time in the JVM's zone, which lacks an hour in spring. */
  @Override
  void bind(PreparedStatement statement, int index, Object value) throws SQLException {
    statement.setObject(
        index,
        value instanceof LocalDateTime time && Math.abs(time.getYear()) < Year.MAX_VALUE
            ? time.atOffset(ZoneOffset.UTC)
            : value);
  }

  private static ColumnType typeOf(ResultSet column) throws SQLException {
    int modifier = column.getInt("modifier") - MODIFIER_OFFSET;
    int precision = modifier >> Short.SIZE;
    int scale = modifier & 0xffff;
    return switch (column.getString("type")) {
      case "bool" -> ColumnType.of(SqlTypeName.BOOLEAN);
      case "int2", "int4" -> ColumnType.of(SqlTypeName.INTEGER);
      case "int8", "oid" -> ColumnType.of(SqlTypeName.BIGINT);
      case "numeric" ->
          precision > 0 && precision <= ColumnType.MAX_DIGITS && scale <= precision
              ? ColumnType.decimal(precision, scale)
              : UNMEASURED;
      case "money" -> ColumnType.decimal(MONEY_DIGITS, column.getInt("money_scale"));
      case "float4" -> ColumnType.of(SqlTypeName.REAL);
      case "float8" -> ColumnType.of(SqlTypeName.DOUBLE);
      case "bytea" -> ColumnType.of(SqlTypeName.VARBINARY);
      case "date" -> ColumnType.of(SqlTypeName.DATE);
      case "time", "timetz" -> ColumnType.of(SqlTypeName.TIME);
      case "timestamp", "timestamptz" ->
          ColumnType.timestamp(column.getString("type").endsWith("tz"), Timestamps.PRECISION);
      default -> ColumnType.VARCHAR;
    };
  }

  private static Function<String, Term> term(ResultSet column, ColumnType type)
      throws SQLException {
    String source = column.getString("type");
    String format =
        switch (source) {
          case "text", "varchar" -> "%s";
          case "oid" -> cast("%s", "bigint");
          case "money" -> cast("%s", "numeric");
          case "time" -> inMilliseconds("%s");
          case "timetz" -> inMilliseconds(cast("%s AT TIME ZONE 'UTC'", "time"));
          case "inet" -> "abbrev(%s)";
          default -> type.equals(ColumnType.VARCHAR) ? cast("%s", "text") : "%s";
        };
    // Two columns' own collations can conflict, and one may ignore case. The default does neither.
    String collation = column.getString("own_collation");
    String read = collation == null ? format : "(" + format + " COLLATE \"C\")";
    String fromText =
        switch (source) {
          case "uuid" -> TO_UUID;
          case "bpchar" -> cast("%s", "bpchar");
          case "text", "varchar" -> collation == null ? null : "%s";
          default -> null;
        };
    boolean indexable = column.getBoolean("deterministic");
    return name ->
        new Term(
            read.formatted(name),
            Term.Comparing.ALIKE,
            true,
            fromText != null && indexable
                ? new Term.Stored(name, source + collation, fromText)
                : null);
  }

  private static Function<String, Term> list(ColumnType element) {
    String type = requireNonNull(ValueKind.of(element.name())).postgresName() + "[]";
    return name -> new Term(cast(name, type), Term.Comparing.UNKNOWN, true, null);
  }

  /**
   * Gives each NUMERIC without a usable precision the type that its values would have in a file.
   */
  private List<DatabaseColumn> measured(
      DatabaseCursor cursor, TableName table, List<DatabaseColumn> columns) throws SQLException {
    StringJoiner values = new StringJoiner(", ").add("generate_series(1, 1)");
    StringJoiner measures = new StringJoiner(", ").add("count(*)");
    for (int i = 0; i < columns.size(); i++) {
      DatabaseColumn column = columns.get(i);
      if (column.type().equals(UNMEASURED)) {
        values.add((column.isList() ? "unnest(%s) c" : "%s c").formatted(quote(column.name())) + i);
        measures.add("max(scale(c%1$s)), CAST(trunc(max(abs(c%1$s))) AS text)".formatted(i));
      }
    }
    if (columns.stream().noneMatch(column -> column.type().equals(UNMEASURED))) {
      return columns;
    }
    ResultSet row =
        cursor.execute(
            "SELECT %s FROM (SELECT %s FROM %s LIMIT %s) t"
                .formatted(measures, values, quote(table), MEASURED_ROWS),
            statement -> {});
    cursor.next();
    boolean sawAll = row.getLong(1) < MEASURED_ROWS;
    List<DatabaseColumn> result = new ArrayList<>();
    int measure = 2;
    for (DatabaseColumn column : columns) {
      if (column.type().equals(UNMEASURED)) {
        result.add(measured(column, row.getInt(measure), row.getString(measure + 1), sawAll));
        measure += 2;
      } else {
        result.add(column);
      }
    }
    return result;
  }

  private static DatabaseColumn measured(
      DatabaseColumn column, int scale, @Nullable String largest, boolean sawAll) {
    String whole = largest == null || largest.equals("0") ? "" : largest;
    int room = ColumnType.MAX_DIGITS - whole.length();
    if (scale <= room && whole.chars().allMatch(Character::isDigit)) {
      int places = sawAll ? scale : Math.max(scale, Math.min(OPEN_SCALE, room / 2));
      return column.withType(ColumnType.decimal(ColumnType.MAX_DIGITS, places), column.term());
    }
    ColumnType type = ColumnType.of(SqlTypeName.DOUBLE);
    return column.withType(
        type,
        column.isList()
            ? list(type)
            : name -> new Term(cast(name, "float8"), Term.Comparing.ALIKE, true, null));
  }

  /** A TIME has no finer digits here, so they must not tell two values apart there. */
  private static String inMilliseconds(String time) {
    return cast("date_trunc('milliseconds', " + cast(time, "interval") + ")", "time");
  }

  private static String cast(String sql, String type) {
    return "CAST(" + sql + " AS " + type + ")";
  }
}
