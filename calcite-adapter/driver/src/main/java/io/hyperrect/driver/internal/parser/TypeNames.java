package io.hyperrect.driver.internal.parser;

import static java.util.Objects.requireNonNullElseGet;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.Locale;
import org.apache.calcite.sql.SqlBasicTypeNameSpec;
import org.apache.calcite.sql.SqlDataTypeSpec;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlTypeNameSpec;
import org.apache.calcite.sql.SqlUserDefinedTypeNameSpec;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.parser.SqlParserUtil;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's and DuckDB's names for Calcite's types. */
final class TypeNames {
  private TypeNames() {}

  /** The type that a name means, with the precision that followed it or else -1. */
  static SqlTypeNameSpec resolve(SqlTypeNameSpec type, int precision) {
    SqlParserPos position = type.getParserPos();
    String name = type.getTypeName().toString().toUpperCase(Locale.ROOT);
    SqlTypeName known = type instanceof SqlUserDefinedTypeNameSpec ? alias(name) : null;
    if (name.equals("FLOAT") && precision > 0) {
      return new SqlBasicTypeNameSpec(
          precision <= 24 ? SqlTypeName.REAL : SqlTypeName.DOUBLE, position);
    } else if (precision >= 0 && (known == null || !known.allowsPrec())) {
      throw SqlPlace.error(
          position, ErrorCode.SYNTAX_ERROR, "Syntax error: " + name + " takes no precision.");
    } else if (name.equals("HUGEINT")) {
      return new SqlBasicTypeNameSpec(SqlTypeName.DECIMAL, 38, 0, position);
    }
    return known == null ? type : new SqlBasicTypeNameSpec(known, precision, position);
  }

  /** The literal that is written as a type's name before a text. */
  static SqlNode literal(String type, String text, SqlParserPos position) {
    String name = type.toUpperCase(Locale.ROOT);
    return switch (name) {
      case "INTERVAL", "TIME", "TIMESTAMP" -> SqlLiteral.createUnknown(name, text, position);
      case "DATETIME" -> SqlLiteral.createUnknown("TIMESTAMP", text, position);
      case "TIMESTAMPTZ" -> SqlLiteral.createUnknown("TIMESTAMP WITH TIME ZONE", text, position);
      default -> {
        SqlTypeName target = requireNonNullElseGet(alias(name), () -> SqlTypeName.valueOf(name));
        yield Shorthands.castOf(
            SqlLiteral.createCharString(text, position),
            new SqlDataTypeSpec(new SqlBasicTypeNameSpec(target, position), position));
      }
    };
  }

  /** Whether a kind of token is one of Calcite's keywords for a type. */
  static boolean isKeyword(int kind) {
    String word = SqlParserUtil.getTokenVal(GeneratedParserConstants.tokenImage[kind]);
    return word != null
        && (SqlTypeName.get(word) != null || word.matches("INT|DEC|NUMERIC|CHARACTER|UNSIGNED"));
  }

  private static @Nullable SqlTypeName alias(String name) {
    return switch (name) {
      case "BOOL" -> SqlTypeName.BOOLEAN;
      case "INT1" -> SqlTypeName.TINYINT;
      case "INT2" -> SqlTypeName.SMALLINT;
      case "INT", "INT4" -> SqlTypeName.INTEGER;
      case "INT8", "LONG" -> SqlTypeName.BIGINT;
      case "NUMERIC" -> SqlTypeName.DECIMAL;
      case "FLOAT4" -> SqlTypeName.REAL;
      case "FLOAT8" -> SqlTypeName.DOUBLE;
      case "BPCHAR", "JSON", "JSONB", "NAME", "STRING", "TEXT" -> SqlTypeName.VARCHAR;
      case "BLOB", "BYTEA" -> SqlTypeName.VARBINARY;
      case "DATETIME" -> SqlTypeName.TIMESTAMP;
      case "TIMESTAMPTZ" -> SqlTypeName.TIMESTAMP_TZ;
      default -> null;
    };
  }
}
