package io.hyperrect.sources;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.UUID;

/** A column of the tables that every source holds: its type in each, and the values it draws. */
enum SourceColumn {
  ID(Family.WHOLE, "integer", "INTEGER", "0|1|2|3|4|5|7|-3"),
  TINY(Family.WHOLE, "smallint", "SMALLINT", "0|1|2|-7|32767"),
  BIG(Family.WHOLE, "bigint", "BIGINT", "1|2|5|-5|4000000000"),
  AGE(Family.WHOLE, "age", "INTEGER", "0|2|3|99"),
  PRICE(Family.DECIMAL, "numeric(9, 2)", "DECIMAL(9, 2)", "1.00|1.50|2.50|-2.50|0.05|7.00"),
  BAL(Family.DECIMAL, "numeric", "DECIMAL(38, 3)", "1|1.5|1.499|2.5|2|-0.125"),
  CASH(Family.DECIMAL, "money", "DECIMAL(19, 2)", "1.50|2.00|-2.50|1234.56"),
  X(Family.DOUBLE, "float8", "DOUBLE", "0.5|1.5|2.5|-2.5|2|0|1024.25|0.1"),
  Y(Family.DOUBLE, "real", "REAL", "0.1|1.5|2|-2.5|16777216"),
  LABEL(Family.TEXT, "text COLLATE \"en-x-icu\"", "VARCHAR", "a|A|b|B|ab|a |é|Z||a_c|a\\c|a%|ｚ|😀"),
  WORD(
      Family.TEXT,
      "varchar(9)",
      "VARCHAR",
      "a|B|ab|ab |sad|it's|12|" + Uuids.FIRST.substring(0, 8)),
  LOOSE(Family.TEXT, "text COLLATE loose", "VARCHAR", "a|A|ab|AB|é|e"),
  CODE(Family.TEXT, "char(4)", "VARCHAR", "a|ab|B|abcd|sad"),
  MOOD(Family.TEXT, "mood", "VARCHAR", "sad|a|happy"),
  UID(Family.UUID, "uuid", "UUID", Uuids.FIRST + "|" + Uuids.SECOND),
  TOKEN(
      Family.UUID,
      "text",
      "VARCHAR",
      Uuids.FIRST + "|" + Uuids.SECOND.toUpperCase(Locale.ROOT) + "|x"),
  FLAG(Family.TRUTH, "boolean", "BOOLEAN", "true|false"),
  BORN(
      Family.DATE,
      "date",
      "DATE",
      "2024-03-10|2024-11-03|2023-01-01|2020-12-31|1500-02-28|1969-12-31"),
  SEEN(
      Family.TIMESTAMP,
      "timestamp",
      "TIMESTAMP",
      "2024-03-10 02:30:00|2024-11-03 05:30:00|2023-01-01 00:00:00|1969-12-31 23:59:59.5"),
  SENT(
      Family.TIMESTAMP,
      "timestamptz",
      "TIMESTAMPTZ",
      "2024-11-03 05:30:00|2024-11-03 06:30:00|2024-03-10 02:30:00|2023-01-01 00:00:00"),
  CLOCK(Family.TIME, "time", "TIME", "00:00:00|02:30:00|23:59:59.25|23:59:59.2504"),
  BLOB_KEY(Family.BYTES, "bytea", "BLOB", "a|ab|b|");

  /** Columns whose values compare with each other. */
  enum Family {
    WHOLE,
    DECIMAL,
    DOUBLE,
    TEXT,
    UUID,
    TRUTH,
    DATE,
    TIMESTAMP,
    TIME,
    BYTES
  }

  /** Values that several columns share. */
  private static final class Uuids {
    static final String FIRST = "0e37df36-f698-11e6-8dd4-cb9ced3df976";
    static final String SECOND = "fa0eebc9-9c0b-4ef8-bb6d-6bb9bd380a11";
  }

  final Family family;
  final String postgresType;
  final String fileType;
  private final String values;

  SourceColumn(Family family, String postgresType, String fileType, String values) {
    this.family = family;
    this.postgresType = postgresType;
    this.fileType = fileType;
    this.values = values;
  }

  String h2Type() {
    return switch (this) {
      case CODE -> "CHAR(4)";
      case LOOSE -> "VARCHAR_IGNORECASE";
      case MOOD -> "ENUM('sad', 'a', 'happy')";
      case SENT -> "TIMESTAMP WITH TIME ZONE";
      case CLOCK -> "TIME(6)";
      case BLOB_KEY -> "VARBINARY";
      default -> fileType;
    };
  }

  List<String> samples() {
    return List.of(values.split("\\|", -1));
  }

  /** One of the values as every source reads it in an INSERT. */
  String stored(String value) {
    return quoted(this == SENT ? value + "+00" : value);
  }

  /** One of the values as our SQL spells it. */
  String literal(String value) {
    return switch (family) {
      case WHOLE, DECIMAL, DOUBLE, TRUTH -> "(" + value + ")";
      case TEXT, UUID -> quoted(value);
      case DATE, TIMESTAMP -> family + " " + quoted(value);
      case TIME -> "TIME " + quoted(value.replaceFirst("(\\.\\d{3})\\d+", "$1"));
      case BYTES -> "X'" + HexFormat.of().formatHex(value.getBytes(UTF_8)) + "'";
    };
  }

  private static String quoted(String value) {
    return "'" + value.replace("'", "''") + "'";
  }
}
