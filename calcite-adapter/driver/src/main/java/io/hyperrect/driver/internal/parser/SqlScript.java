package io.hyperrect.driver.internal.parser;

import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.avatica.util.Quoting;

/** Finds the statements in SQL text, minding quotes and comments. */
public final class SqlScript {
  private SqlScript() {}

  /**
   * Where a statement lies in the text.
   *
   * @param start its first character, after any comments
   * @param end the end of its last token
   */
  public record Span(int start, int end) {
    /** The statement, with blanks for what precedes it so that its places are those in the text. */
    public String inPlace(String text) {
      return blank(text.substring(0, end), start);
    }
  }

  /** The statements that are not empty. */
  public static List<Span> split(String text) {
    List<Span> spans = new ArrayList<>();
    int start = -1;
    int end = 0;
    for (int at = 0; at < text.length(); ) {
      int skipped = skipBlank(text, at);
      if (skipped > at) {
        at = skipped;
      } else if (text.charAt(at) == ';') {
        if (start >= 0) {
          spans.add(new Span(start, end));
        }
        start = -1;
        at++;
      } else {
        start = start < 0 ? at : start;
        end = skipToken(text, at);
        at = end;
      }
    }
    if (start >= 0) {
      spans.add(new Span(start, end));
    }
    return spans;
  }

  /** Whether the text's last statement, if it has any, is ended by a semicolon. */
  public static boolean isComplete(String text) {
    // A further token starts a statement of its own only if none is open.
    List<Span> spans = split(text + "\n.");
    return spans.get(spans.size() - 1).start() == text.length() + 1;
  }

  /** A name as it is written between the quotes of a dialect. */
  public static String quote(String name, Quoting quoting) {
    String close = quoting == Quoting.BRACKET ? "]" : quoting.string;
    return quoting.string + name.replace(close, close + close) + close;
  }

  /** The text with spaces for its first {@code count} characters. Lines and columns are kept. */
  static String blank(String text, int count) {
    if (count == 0) {
      return text;
    }
    String before = text.substring(0, count);
    int lineStart = before.lastIndexOf('\n') + 1;
    return "\n".repeat((int) before.chars().filter(c -> c == '\n').count())
        + " ".repeat(count - lineStart)
        + text.substring(count);
  }

  /** Skips one space or one comment. A comment that is never closed is left to the parser. */
  private static int skipBlank(String text, int at) {
    if (Character.isWhitespace(text.charAt(at)) || text.charAt(at) == '\uFEFF') {
      return at + 1;
    }
    if (text.startsWith("--", at) || text.startsWith("//", at)) {
      int lineEnd = at;
      while (lineEnd < text.length()
          && text.charAt(lineEnd) != '\n'
          && text.charAt(lineEnd) != '\r') {
        lineEnd++;
      }
      return lineEnd;
    }
    int close = text.startsWith("/*", at) ? text.indexOf("*/", at + 2) : -1;
    return close < 0 ? at : close + 2;
  }

  /** Skips quoted text, or else one character. A doubled quote reads as two quoted texts. */
  private static int skipToken(String text, int at) {
    char first = text.charAt(at);
    if (text.startsWith("/*", at)) {
      return text.length();
    }
    if (first != '\'' && first != '"' && first != '`') {
      return at + 1;
    }
    boolean backslashes =
        first == '\''
            && at > 0
            && Character.toUpperCase(text.charAt(at - 1)) == 'E'
            && (at == 1 || !Character.isJavaIdentifierPart(text.charAt(at - 2)));
    int next = at + 1;
    while (next < text.length() && text.charAt(next) != first) {
      next += backslashes && text.charAt(next) == '\\' ? 2 : 1;
    }
    return Math.min(text.length(), next + 1);
  }
}
