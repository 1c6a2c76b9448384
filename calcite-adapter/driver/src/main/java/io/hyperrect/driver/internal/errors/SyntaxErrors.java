package io.hyperrect.driver.internal.errors;

import com.google.common.base.Throwables;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.calcite.sql.parser.SqlAbstractParserImpl;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;

/** Rewrites the parser's errors, which list every token that could have come next. */
public final class SyntaxErrors {
  private static final Pattern WORD = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_$]*");
  private static final Pattern TOKEN =
      Pattern.compile(WORD.pattern() + "|\\d+|'[^'\n]*'|\"[^\"\n]*\"|\\S");
  private static final int MOST_EXPECTED = 4;
  private static final Map<String, String> TOKEN_CLASSES =
      Map.of(
          "<EOF>",
          "the end",
          "<QUOTED_STRING>",
          "a text in single quotes",
          "<UNSIGNED_INTEGER_LITERAL>",
          "a number");

  /** How many tokens the parser may have read past, or stopped short of, a misused word. */
  private static final int REACH = 2;

  /** Words that far more often belong to a broken clause than name something. */
  private static final Pattern GRAMMAR =
      Pattern.compile(
          "ALL|AND|AS|BY|CASE|DISTINCT|FROM|HAVING|IN|INTERVAL|IS|JOIN|NOT|ON|OR|SELECT|WHERE|WITH");

  private static final Pattern DEFINITION = Pattern.compile("(?i)CREATE|ALTER|DROP|TRUNCATE");

  private SyntaxErrors() {}

  /** The error for users, which names a reserved word if quoting it gets the parser further. */
  public static HyperrectException describe(
      SqlParseException failure, String sql, SqlParser.Config config) {
    if (failure.getCause() instanceof StackOverflowError overflow) {
      return SqlErrors.classify(overflow);
    }
    if (Throwables.getRootCause(failure) instanceof PlacedError known) {
      return new HyperrectException(
          known.code(),
          placeOf(failure).annotate(String.valueOf(known.getMessage()), sql),
          failure);
    }
    String reported = String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
    if (failure.getPos() == null) {
      return new HyperrectException(ErrorCode.SYNTAX_ERROR, reported, failure);
    }
    SqlPlace place = placeOf(failure);
    int offset = place.offsetIn(sql);
    List<MatchResult> tokens = TOKEN.matcher(sql).results().toList();
    int at = (int) tokens.stream().filter(token -> token.end() <= offset).count();
    String message =
        reservedWord(sql, tokens, at, config)
            .map(word -> reserved(word, config))
            .orElseGet(() -> unexpected(failure, reported, tokens, at));
    return new HyperrectException(ErrorCode.SYNTAX_ERROR, place.annotate(message, sql), failure);
  }

  private static String unexpected(
      SqlParseException failure, String reported, List<MatchResult> tokens, int at) {
    String message;
    String token = textAt(tokens, at);
    boolean lacksQuery =
        textAt(tokens, 0).equals("CREATE")
            && tokens.stream().noneMatch(each -> each.group().equalsIgnoreCase("AS"));
    if (lacksQuery || (at == 0 && DEFINITION.matcher(token).matches())) {
      return "Tables are read-only, and are made from a query: CREATE TABLE name AS query, or CREATE VIEW name AS query.";
    } else if (token.matches("['\"]")) {
      return "Syntax error: the quote is not closed.";

    } else if (reported.startsWith("Lexical error")) {
      message = "Syntax error: a quote or a comment is not closed, or a character is not SQL.";
    } else if (reported.startsWith("Encountered \"<EOF>\"") || at == tokens.size()) {
      message = "Syntax error: the statement ends too early.";
    } else if (reported.startsWith("Encountered") || reported.startsWith("Incorrect syntax")) {
      message =
          "Syntax error at or after \""
              + tokens.get(at).group()
              + "\""
              + (at == tokens.size() - 1 ? ", or the statement ends too early." : ".");
    } else {
      return "Syntax error: " + reported;
    }
    // Where any expression may follow, the parser's look-ahead reports only the star.
    List<String> expected =
        failure.getExpectedTokenNames().stream()
            .filter(name -> !name.startsWith("<BIG_QUERY") && !name.equals("\"*\""))
            .map(name -> TOKEN_CLASSES.getOrDefault(name, name))
            .toList();
    return expected.isEmpty() || expected.size() > MOST_EXPECTED
        ? message
        : message + " Expected " + String.join(" or ", expected) + ".";
  }

  private static String reserved(String word, SqlParser.Config config) {
    return "Syntax error: "
        + word.toUpperCase(Locale.ROOT)
        + " is a reserved word. To use it as a name, write "
        + quote(word, config)
        + ".";
  }

  private static Optional<String> reservedWord(
      String sql, List<MatchResult> tokens, int at, SqlParser.Config config) {
    SqlAbstractParserImpl.Metadata keywords = SqlParser.create("", config).getMetadata();
    for (int i = Math.min(tokens.size() - 1, at + 1); i >= Math.max(0, at - REACH); i--) {
      MatchResult token = tokens.get(i);
      String word = token.group().toUpperCase(Locale.ROOT);
      if (!keywords.isKeyword(word) || keywords.isNonReservedKeyword(word)) {
        continue;
      }
      if (!mayBeName(tokens, i)) {
        continue;
      }
      String quoted =
          sql.substring(0, token.start())
              + quote(token.group(), config)
              + sql.substring(token.end());
      // The word is at fault if quoting it takes the parser well past both it and the error.
      int passed = tokens.get(Math.min(tokens.size() - 1, Math.max(at, i + 1))).end();
      if (parsedLength(quoted, config) >= passed + quoted.length() - sql.length()) {
        return Optional.of(token.group());
      }
    }
    return Optional.empty();
  }

  private static boolean mayBeName(List<MatchResult> tokens, int index) {
    String before = textAt(tokens, index - 1);
    String after = textAt(tokens, index + 1);
    if (before.matches("\\.|AS|WITH")) {
      return true;
    }
    return GRAMMAR.matcher(textAt(tokens, index)).matches()
        ? after.matches("[,.=<>)]|FROM|AS")
        : !after.equals("(");
  }

  private static String textAt(List<MatchResult> tokens, int index) {
    return index < 0 || index >= tokens.size()
        ? ""
        : tokens.get(index).group().toUpperCase(Locale.ROOT);
  }

  /** How much of the text precedes its first syntax error. */
  private static int parsedLength(String sql, SqlParser.Config config) {
    try {
      SqlParser.create(sql, config).parseStmt();
      return sql.length();
    } catch (SqlParseException e) {
      return e.getPos() == null ? 0 : placeOf(e).offsetIn(sql);
    }
  }

  private static String quote(String word, SqlParser.Config config) {
    String open = config.quoting().string;
    return open + word + (open.equals("[") ? "]" : open);
  }

  private static SqlPlace placeOf(SqlParseException failure) {
    return new SqlPlace(
        Math.max(1, failure.getPos().getLineNum()), Math.max(1, failure.getPos().getColumnNum()));
  }
}
