package io.hyperrect.engine.function.scalar;

import static java.util.Objects.requireNonNullElse;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;
import static org.apache.calcite.sql.type.SqlTypeFamily.INTEGER;

import com.google.common.collect.Iterables;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.jspecify.annotations.Nullable;

/** Functions on regular expressions, which are Java's with PostgreSQL's classes and flags. */
final class RegexFunctions {
  /** SIMILAR TO, with its optional escape. */
  static final ScalarFunction SIMILAR =
      matching("$SIMILAR", ReturnTypes.BOOLEAN)
          .body(a -> Regex.of(a, "", a.text(2, "")).matcher(a.text(0)).matches());

  private RegexFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(
        matching("REGEXP_MATCHES", ReturnTypes.BOOLEAN).body(RegexFunctions::finds),
        matching("$REGEXP_LIKE", ReturnTypes.BOOLEAN).body(RegexFunctions::finds),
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
    return Regex.of(arguments, flags, null).matcher(arguments.text(0));
  }

  private static boolean finds(Arguments arguments) {
    return Regex.of(arguments, arguments.text(2, ""), null).isIn(arguments.text(0));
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
}
