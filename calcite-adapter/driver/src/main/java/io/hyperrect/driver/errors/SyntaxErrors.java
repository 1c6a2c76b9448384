package io.hyperrect.driver.errors;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.calcite.sql.parser.SqlAbstractParserImpl;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;

/** Rewrites the parser's errors, which list every token that could have come next. */
public final class SyntaxErrors {
  private static final Pattern WORD = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_$]*");
  private static final Pattern TOKEN = Pattern.compile(WORD.pattern() + "|\\d+|'[^'\n]*'|\\S");
  private static final int MOST_EXPECTED = 4;

  /** How many tokens the parser may have read past, or stopped short of, a misused word. */
  private static final int REACH = 2;

  private SyntaxErrors() {}

  /** The error for users, which names a reserved word if quoting it gets the parser further. */
  public static HyperrectException describe(
      SqlParseException failure, String sql, SqlParser.Config config) {
    if (failure.getCause() instanceof StackOverflowError overflow) {
      return SqlErrors.classify(overflow);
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
    if (reported.startsWith("Lexical error")) {
      message = "Syntax error: a quote or a comment is not closed, or a character is not SQL.";
    } else if (reported.startsWith("Encountered \"<EOF>\"") || at == tokens.size()) {
      message = "Syntax error: the statement ends too early.";
    } else if (reported.startsWith("Encountered") || reported.startsWith("Incorrect syntax")) {
      message = "Syntax error at or after \"" + tokens.get(at).group() + "\".";
    } else {
      return "Syntax error: " + reported;
    }
    Collection<String> expected = failure.getExpectedTokenNames();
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
      // A second use of the same word may fail further on, so quote all that are spelt alike
      // unless that alone already mends the statement.
      String once =
          sql.substring(0, token.start())
              + quote(token.group(), config)
              + sql.substring(token.end());
      if (parses(once, config) || parses(quoteNames(sql, tokens, i, keywords, config), config)) {
        return Optional.of(token.group());
      }
    }
    return Optional.empty();
  }

  /** Quotes the token, and then each later reserved word at which the parser stops. */
  private static String quoteNames(
      String sql,
      List<MatchResult> tokens,
      int first,
      SqlAbstractParserImpl.Metadata keywords,
      SqlParser.Config config) {
    StringBuilder quoted = new StringBuilder(sql);
    for (int i = tokens.size() - 1; i >= first; i--) {
      MatchResult token = tokens.get(i);
      String word = token.group().toUpperCase(Locale.ROOT);
      boolean call = i + 1 < tokens.size() && tokens.get(i + 1).group().equals("(");
      boolean name =
          token.group().equals(tokens.get(first).group())
              || (keywords.isReservedFunctionName(word) && !word.matches("LEFT|RIGHT"));
      if (i == first || (name && !call)) {
        quoted.replace(token.start(), token.end(), quote(token.group(), config));
      }
    }
    return quoted.toString();
  }

  private static boolean parses(String sql, SqlParser.Config config) {
    try {
      SqlParser.create(sql, config).parseStmt();
      return true;
    } catch (SqlParseException e) {
      return false;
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
