package io.hyperrect.driver.internal.parser;

import io.hyperrect.driver.internal.errors.SqlPlace;
import io.hyperrect.engine.runtime.ErrorCode;
import java.util.List;
import org.apache.calcite.sql.parser.SqlParserPos;

/** Cuts the parts of a command that are kept as text. */
record CommandText(String sql) {
  /** All that follows a token, in its place. */
  String after(Token token) {
    return SqlScript.blank(sql, end(token));
  }

  /** What follows one token up to the end of another, in its place. */
  String between(Token before, Token last) {
    return SqlScript.blank(sql.substring(0, end(last)), end(before));
  }

  /** A query for the table whose name follows a keyword, with the name in its place. */
  String table(Token keyword) {
    String name = sql.substring(end(keyword));
    String blanks = SqlScript.blank(sql.substring(0, end(keyword)), end(keyword));
    return blanks.replaceFirst(" {1,5}\\z", "TABLE") + name;
  }

  /** What a pair of parentheses holds. */
  String within(Token open, Token close) {
    return sql.substring(end(open), end(close) - 1);
  }

  /** A query for the columns of the table whose name follows one token and ends with another. */
  String select(String columns, Token before, Token last) {
    return "SELECT " + columns + " FROM " + sql.substring(end(before), end(last)).strip();
  }

  /** The value of a setting: all that follows a token, without its quotes. */
  String valueAfter(Token token) {
    String rest = sql.substring(end(token));
    List<SqlScript.Span> spans = SqlScript.split(rest);
    if (spans.isEmpty()) {
      throw SqlPlace.error(
          new SqlParserPos(token.endLine, token.endColumn),
          ErrorCode.SYNTAX_ERROR,
          "Syntax error: the setting's value is missing.");
    }
    String value = rest.substring(spans.get(0).start());
    return value.length() > 1 && value.startsWith("'") && value.endsWith("'")
        ? value.substring(1, value.length() - 1).replace("''", "'")
        : value;
  }

  private int end(Token token) {
    return new SqlPlace(token.endLine, token.endColumn).offsetIn(sql) + 1;
  }
}
