package io.hyperrect.engine.function.scalar;

import com.google.common.base.CaseFormat;
import com.google.common.cache.CacheBuilder;
import io.hyperrect.engine.runtime.CurrentCancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/** A compiled regular expression, with a text that every match begins with. */
record Regex(Source source, Pattern pattern, String start) {
  private static final int KEPT_PATTERNS = 256;
  private static final Map<Source, Regex> KEPT =
      CacheBuilder.newBuilder().maximumSize(KEPT_PATTERNS).<Source, Regex>build().asMap();
  private static final Pattern POSIX_CLASS = Pattern.compile("\\[:([a-z]+):]");

  /** Plain characters at the start of a pattern without alternatives, unless they are optional. */
  private static final Pattern START = Pattern.compile("\\^?((?:[\\w ](?![*?{\\\\])){0,32}+)[^|]*");

  /** An expression with its flags or, if it has an escape, the pattern of a SIMILAR TO. */
  record Source(String text, String flags, @Nullable String escape) {}

  /** The expression in a call's second argument. */
  static Regex of(Arguments arguments, String flags, @Nullable String escape) {
    Source source = new Source(arguments.text(1), flags, escape);
    if (arguments.memo instanceof Regex last && last.source.equals(source)) {
      return last;
    }
    Regex regex = KEPT.computeIfAbsent(source, Regex::compile);
    arguments.memo = regex;
    return regex;
  }

  Matcher matcher(String text) {
    return pattern.matcher(CurrentCancellation.watching(text));
  }

  /** Whether it matches a part of a text. Most texts fail the much quicker search for its start. */
  boolean isIn(String text) {
    return text.contains(start) && matcher(text).find();
  }

  private static Regex compile(Source source) {
    String text =
        source.escape == null ? source.text : SimilarPattern.toRegex(source.text, source.escape);
    Matcher start = START.matcher(text);
    return new Regex(
        source,
        compile(text, source.flags),
        source.flags.isEmpty() && start.matches() ? start.group(1) : "");
  }

  private static Pattern compile(String pattern, String letters) {
    int flags = Pattern.DOTALL | Pattern.UNIX_LINES | Pattern.UNICODE_CHARACTER_CLASS;
    for (int i = 0; i < letters.length(); i++) {
      char letter = letters.charAt(i);
      flags =
          switch (letter) {
            case 'i' -> flags | Pattern.CASE_INSENSITIVE;
            case 'c' -> flags & ~Pattern.CASE_INSENSITIVE;
            case 'n', 'm' -> (flags | Pattern.MULTILINE) & ~Pattern.DOTALL;
            case 's' -> (flags | Pattern.DOTALL) & ~Pattern.MULTILINE;
            case 'x' -> flags | Pattern.COMMENTS;
            case 'q' -> flags | Pattern.LITERAL;
            default ->
                throw new HyperrectException(
                    ErrorCode.INVALID_VALUE,
                    "A pattern's flags are c, i, m, n, q, s and x, and not " + letter);
          };
    }
    try {
      boolean literal = (flags & Pattern.LITERAL) != 0;
      String java =
          literal ? Pattern.quote(pattern) : translate(pattern, (flags & Pattern.MULTILINE) != 0);
      flags &= ~Pattern.LITERAL;
      Pattern compiled = Pattern.compile(java, flags);
      // After an empty match Java goes on by one unit, which may be into a character of two.
      return compiled.matcher("").lookingAt()
          ? Pattern.compile("(?![\\uDC00-\\uDFFF])(?:" + java + "(?x)\n)", flags)
          : compiled;
    } catch (PatternSyntaxException e) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE,
          "Not a valid regular expression: '%s' (%s)".formatted(pattern, e.getDescription()));
    }
  }

  /** Spells in Java's way what PostgreSQL spells otherwise. */
  private static String translate(String pattern, boolean byLine) {
    StringBuilder out = new StringBuilder();
    Matcher named = POSIX_CLASS.matcher(pattern);
    int firstInSet = -1;
    for (int at = 0; at < pattern.length(); at++) {
      char next = pattern.charAt(at);
      if (next == '\\' && at + 1 < pattern.length()) {
        out.append(escape(pattern.charAt(++at)));
      } else if (firstInSet < 0) {
        out.append(next == '$' && !byLine ? "\\z" : next == '^' && byLine ? "(?<![^\\n])" : next);
        firstInSet = next != '[' ? -1 : pattern.startsWith("^", at + 1) ? at + 2 : at + 1;
      } else if (named.region(at, pattern.length()).lookingAt()) {
        out.append(members(named.group(1)));
        at = named.end() - 1;
      } else if (next == ']' && at > firstInSet) {
        out.append(next);
        firstInSet = -1;
      } else if (at < firstInSet) {
        out.append(byLine ? "^\\n" : "^");
      } else {
        boolean special = "[]& #".indexOf(next) >= 0 || (next == '-' && at == firstInSet);
        out.append(special ? "\\" : "").append(next);
      }
    }
    return out.toString();
  }

  private static String escape(char letter) {
    return switch (letter) {
      case 'm' -> "\\b(?=\\w)";
      case 'M' -> "\\b(?<=\\w)";
      case 'y' -> "\\b";
      case 'Y' -> "\\B";
      case 'Z' -> "\\z";
      default -> "\\" + letter;
    };
  }

  /** Java's classes of ASCII are found only under their exact names. */
  private static String members(String posix) {
    return switch (posix) {
      case "word" -> "\\w";
      case "ascii" -> "\\p{ASCII}";
      case "xdigit" -> "\\p{XDigit}";
      // Unicode counts these among the symbols.
      case "punct" -> "$+<=>\\^`|~\\p{Punct}";
      default -> "\\p{" + CaseFormat.LOWER_CAMEL.to(CaseFormat.UPPER_CAMEL, posix) + "}";
    };
  }
}
