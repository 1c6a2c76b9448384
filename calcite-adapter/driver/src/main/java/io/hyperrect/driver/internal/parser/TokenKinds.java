package io.hyperrect.driver.internal.parser;

import java.util.BitSet;

/** The classes of tokens by which the {@link Lexer} tells a keyword from a name. */
final class TokenKinds implements GeneratedParserConstants {
  static final BitSet NON_RESERVED = kinds(GeneratedParser.NON_RESERVED);

  static final BitSet RESERVED =
      kinds(
          ALL,
          AND,
          ANY,
          ARRAY,
          AS,
          ASYMMETRIC,
          BETWEEN,
          BOTH,
          BY,
          CASE,
          CAST,
          COLLATE,
          CREATE,
          CROSS,
          CURRENT_CATALOG,
          CURRENT_DATE,
          CURRENT_ROLE,
          CURRENT_SCHEMA,
          CURRENT_TIME,
          CURRENT_TIMESTAMP,
          CURRENT_USER,
          DEFAULT_,
          DISTINCT,
          ELSE,
          END,
          EXCEPT,
          FALSE,
          FETCH,
          FOR,
          FROM,
          FULL,
          GROUP,
          HAVING,
          IN,
          INNER,
          INTERSECT,
          INTO,
          IS,
          JOIN,
          LATERAL,
          LEADING,
          LEFT,
          LIKE,
          LIMIT,
          LOCALTIME,
          LOCALTIMESTAMP,
          MATCH_CONDITION,
          MATCH_RECOGNIZE,
          MULTISET,
          NATURAL,
          NOT,
          NULL,
          OFFSET,
          ON,
          ONLY,
          OR,
          ORDER,
          OUTER,
          OVERLAPS,
          QUALIFY,
          RIGHT,
          SELECT,
          SESSION_USER,
          SIMILAR,
          SOME,
          SYMMETRIC,
          TABLE,
          TABLESAMPLE,
          THEN,
          TO,
          TRAILING,
          TRUE,
          UESCAPE,
          UNION,
          UNIQUE,
          UNKNOWN,
          USER,
          USING,
          VALUES,
          WHEN,
          WHERE,
          WINDOW,
          WITH);

  /** What an expression or a table's name follows. */
  static final BitSet BEFORE_OPERAND =
      kinds(
          ALL,
          AMPERSAND,
          AND,
          AS,
          BETWEEN,
          BY,
          CARET,
          CASE,
          COMMA,
          CONCAT,
          DISTINCT,
          DOUBLE_EQ,
          ELSE,
          EQ,
          FROM,
          GE,
          GT,
          HAVING,
          JOIN,
          LBRACKET,
          LE,
          LIKE,
          LPAREN,
          LT,
          MINUS,
          NE,
          NE2,
          NOT,
          ON,
          OR,
          PERCENT_REMAINDER,
          PLUS,
          QUALIFY,
          SELECT,
          SLASH,
          STAR,
          THEN,
          TILDE,
          VERTICAL_BAR,
          WHEN,
          WHERE,
          WITH);

  /** What follows an item of a list, or a clause. */
  static final BitSet AFTER_ITEM =
      kinds(
          ASC, COMMA, CROSS, DESC, EOF, EXCEPT, FETCH, FROM, FULL, GROUP, HAVING, INNER, INTERSECT,
          JOIN, LEFT, LIMIT, NATURAL, NULLS, OFFSET, ON, ORDER, QUALIFY, RIGHT, RPAREN, SEMICOLON,
          UNION, USING, WHERE, WINDOW);

  static final BitSet JOINS = kinds(CROSS, FULL, INNER, JOIN, LEFT, NATURAL, RIGHT);
  static final BitSet ASOF_CONDITIONS = kinds(MATCH_CONDITION, ON);
  static final BitSet QUERY = kinds(SELECT, WITH, VALUES, TABLE, LPAREN);
  static final BitSet NUMBERS =
      kinds(UNSIGNED_INTEGER_LITERAL, DECIMAL_NUMERIC_LITERAL, APPROX_NUMERIC_LITERAL);
  static final BitSet TEXTS =
      kinds(QUOTED_STRING, BIG_QUERY_QUOTED_STRING, BIG_QUERY_DOUBLE_QUOTED_STRING);
  static final BitSet IDENTIFIERS =
      kinds(
          IDENTIFIER,
          QUOTED_IDENTIFIER,
          BACK_QUOTED_IDENTIFIER,
          BIG_QUERY_BACK_QUOTED_IDENTIFIER,
          BRACKET_QUOTED_IDENTIFIER,
          UNICODE_QUOTED_IDENTIFIER);
  static final BitSet UNITS =
      kinds(
          YEAR, YEARS, QUARTER, QUARTERS, MONTH, MONTHS, WEEK, WEEKS, DAY, DAYS, HOUR, HOURS,
          MINUTE, MINUTES, SECOND, SECONDS);

  private TokenKinds() {}

  static boolean startsItem(int kind) {
    return (isName(kind) || NUMBERS.get(kind) || kind == DISTINCT || kind == CAST || kind == CASE)
        && !AFTER_ITEM.get(kind);
  }

  static boolean isName(int kind) {
    return IDENTIFIERS.get(kind) || (isWord(kind) && !RESERVED.get(kind));
  }

  /** The template declares the keywords first. */
  static boolean isWord(int kind) {
    return kind >= A && kind < UNSIGNED_INTEGER_LITERAL;
  }

  private static BitSet kinds(int... kinds) {
    BitSet set = new BitSet();
    for (int kind : kinds) {
      set.set(kind);
    }
    return set;
  }
}
