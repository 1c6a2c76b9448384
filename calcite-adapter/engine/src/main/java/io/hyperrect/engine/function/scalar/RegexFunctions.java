package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNullElse;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;
import static org.apache.calcite.sql.type.SqlTypeFamily.INTEGER;

import com.google.common.base.CaseFormat;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Iterables;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.runtime.CurrentCancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.jspecify.annotations.Nullable;

/** Functions on regular expressions, which are Java's with PostgreSQL's classes and flags. */
final class RegexFunctions {
  private static final int KEPT_PATTERNS = 256;
  private static final Map<List<String>, Pattern> PATTERNS =
      CacheBuilder.newBuilder().maximumSize(KEPT_PATTERNS).<List<String>, Pattern>build().asMap();
  private static final Pattern POSIX_CLASS = Pattern.compile("\\[:([a-z]+):]");

  /** SIMILAR TO, with its optional escape. */
  static final ScalarFunction SIMILAR =
      matching("$SIMILAR", ReturnTypes.BOOLEAN)
          .body(
              a ->
                  PATTERNS
                      .computeIfAbsent(
                          List.of(a.text(1), "", a.text(2, "")),
                          key -> compile(SimilarPattern.toRegex(key.get(0), key.get(2)), ""))
                      .matcher(CurrentCancellation.watching(a.text(0)))
                      .matches());

  private RegexFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(
        matching("REGEXP_MATCHES", ReturnTypes.BOOLEAN).body(a -> matcher(a, 2).find()),
        matching("$REGEXP_LIKE", ReturnTypes.BOOLEAN).body(a -> matcher(a, 2).find()),
        TextFunctions.text("REGEXP_REPLACE", CHARACTER, CHARACTER, CHARACTER, CHARACTER)
            .optional(1)
            .body(RegexFunctions::replace),
        TextFunctions.text("$SUBSTRING_MATCH", CHARACTER, CHARACTER)
            .nullable()
            .body(
                a ->
                    Iterables.getFirst(requireNonNullElse(groups(matcher(a, 2)), List.of()), null)),
        SIMILAR,
        matching("REGEXP_FULL_MATCH", ReturnTypes.BOOLEAN).body(a -> matcher(a, 2).matches()),
        matching("REGEXP_MATCH", TextFunctions.TEXTS).nullable().body(a -> groups(matcher(a, 2))),
        matching("REGEXP_SPLIT_TO_ARRAY", TextFunctions.TEXTS).body(RegexFunctions::split),
        TextFunctions.number("REGEXP_COUNT", CHARACTER, CHARACTER, INTEGER, CHARACTER)
            .optional(2)
            .body(a -> matches(a, 3).count()),
        TextFunctions.text("REGEXP_SUBSTR", CHARACTER, CHARACTER, INTEGER, INTEGER, CHARACTER)
            .optional(3)
            .nullable()
            .body(
                a ->
                    matches(a, 4)
                        .skip(place(a, 3) - 1L)
                        .findFirst()
                        .map(MatchResult::group)
                        .orElse(null)),
        ScalarFunction.named("REGEXP_EXTRACT_ALL", CHARACTER, CHARACTER, INTEGER)
            .optional(1)
            .returns(TextFunctions.TEXTS)
            .body(RegexFunctions::extractAll));
  }

  private static ScalarFunction.Builder matching(String name, SqlReturnTypeInference type) {
    return ScalarFunction.named(name, CHARACTER, CHARACTER, CHARACTER).optional(1).returns(type);
  }

  private static Matcher matcher(Arguments arguments, int flags) {
    return matcher(arguments, arguments.text(flags, ""));
  }

  private static Matcher matcher(Arguments arguments, String flags) {
    return PATTERNS
        .computeIfAbsent(List.of(arguments.text(1), flags), key -> compile(key.get(0), key.get(1)))
        .matcher(CurrentCancellation.watching(arguments.text(0)));
  }

  /** The matches from the place that the third argument gives. */
  private static Stream<MatchResult> matches(Arguments arguments, int flags) {
    int length = arguments.text(0).length();
    int from = place(arguments, 2) - 1;
    return from > length
        ? Stream.empty()
        : matcher(arguments, flags)
            .region(from, length)
            .useAnchoringBounds(false)
            .useTransparentBounds(true)
            .results();
  }

  private static int place(Arguments arguments, int index) {
    long place = arguments.integer(index, 1);
    if (place < 1) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "Places count from 1, and not " + place);
    }
    return Ints.saturatedCast(place);
  }

  /** Replaces the first match, or with the flag g all of them. */
  private static String replace(Arguments arguments) {
    String flags = arguments.text(3, "");
    String template = arguments.text(2);
    Matcher matcher = matcher(arguments, flags.replace("g", ""));
    Function<MatchResult, String> fill = match -> Matcher.quoteReplacement(fill(template, match));
    return flags.contains("g") ? matcher.replaceAll(fill) : matcher.replaceFirst(fill);
  }

  /** After a backslash, a digit stands for a group and an ampersand for the match. */
  private static String fill(String template, MatchResult match) {
    StringBuilder out = new StringBuilder();
    for (int at = 0; at < template.length(); at++) {
      char next =
          template.charAt(at) == '\\' && at + 1 < template.length() ? template.charAt(at + 1) : ' ';
      int group = "&123456789".indexOf(next);
      if (group < 0) {
        out.append(template.charAt(at));
      } else if (group <= match.groupCount()) {
        out.append(Objects.toString(match.group(group), ""));
      }
      at += group >= 0 || next == '\\' ? 1 : 0;
    }
    return out.toString();
  }

  private static @Nullable List<?> groups(Matcher matcher) {
    return matcher.find()
        ? IntStream.rangeClosed(Math.min(1, matcher.groupCount()), matcher.groupCount())
            .mapToObj(matcher::group)
            .toList()
        : null;
  }

  private static List<?> extractAll(Arguments arguments) {
    Matcher matcher = matcher(arguments, "");
    long group = arguments.integer(2, 0);
    if (group < 0 || group > matcher.groupCount()) {
      throw new HyperrectException(ErrorCode.INVALID_VALUE, "The pattern has no group " + group);
    }
    return matcher.results().map(match -> match.group((int) group)).toList();
  }

  /** An empty match does not count at either end, or just after another match. */
  private static List<String> split(Arguments arguments) {
    String text = arguments.text(0);
    List<String> parts = new ArrayList<>();
    int from = 0;
    for (Matcher match = matcher(arguments, 2); match.find(); ) {
      if (match.end() > from && match.start() < text.length()) {
        parts.add(text.substring(from, match.start()));
        from = match.end();
      }
    }
    parts.add(text.substring(from));
    return parts;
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
      return Pattern.compile(
          literal ? pattern : translate(pattern, (flags & Pattern.MULTILINE) != 0), flags);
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
        out.append(next == '$' && !byLine ? "\\z" : next);
        firstInSet = next != '[' ? -1 : pattern.startsWith("^", at + 1) ? at + 2 : at + 1;
      } else if (named.region(at, pattern.length()).lookingAt()) {
        out.append(
            named.group(1).equals("word") ? "\\w" : "\\p{" + className(named.group(1)) + "}");
        at = named.end() - 1;
      } else if (next == ']' && at > firstInSet) {
        out.append(next);
        firstInSet = -1;
      } else {
        out.append("[]&".indexOf(next) >= 0 ? "\\" : "").append(next);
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
  private static String className(String posix) {
    return posix.equals("xdigit")
        ? "XDigit"
        : CaseFormat.LOWER_CAMEL.to(CaseFormat.UPPER_CAMEL, posix);
  }
}
