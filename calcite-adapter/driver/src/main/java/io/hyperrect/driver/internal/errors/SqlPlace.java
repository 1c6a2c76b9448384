package io.hyperrect.driver.internal.errors;

import io.hyperrect.engine.runtime.ErrorCode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.parser.SqlParserPos;

/** A line and a column of SQL text, both counted from 1. */
public record SqlPlace(int line, int column) {
  private static final int CONTEXT = 50;

  /** The message, followed by the place, that line of the SQL and a mark under the column. */
  public String annotate(String message, String sql) {
    String text = sql.lines().skip(Math.max(0, line - 1L)).findFirst().orElse("");
    int at = Math.max(0, Math.min(column - 1, text.length()));
    int from = Math.max(0, at - CONTEXT);
    int to = Math.min(text.length(), at + CONTEXT);
    String lead = from > 0 ? "..." : "";
    return String.join(
        "\n",
        message,
        "At line " + line + ", column " + column + ":",
        "  "
            + lead
            + text.substring(from, to).replace('\t', ' ')
            + (to < text.length() ? "..." : ""),
        "  " + " ".repeat(lead.length() + at - from) + "^");
  }

  /** The place's index in the text, or the text's length if it lies beyond. */
  public int offsetIn(String sql) {
    Matcher lineEnd = Pattern.compile("\r\n|[\r\n]").matcher(sql);
    int start = 0;
    for (int i = 1; i < line && lineEnd.find(); i++) {
      start = lineEnd.end();
    }
    return Math.max(0, Math.min(sql.length(), start + column - 1));
  }

  /** An error of the parser or the validator. The line of SQL is added where it is caught. */
  public static CalciteContextException error(
      SqlParserPos position, ErrorCode code, String message) {
    return new CalciteContextException(
        "",
        new PlacedError(code, message),
        position.getLineNum(),
        position.getColumnNum(),
        position.getEndLineNum(),
        position.getEndColumnNum());
  }
}
