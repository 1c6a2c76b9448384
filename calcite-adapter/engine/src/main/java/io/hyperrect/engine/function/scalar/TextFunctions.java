package io.hyperrect.engine.function.scalar;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.apache.calcite.sql.type.SqlTypeFamily.ANY;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;
import static org.apache.calcite.sql.type.SqlTypeFamily.INTEGER;

import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeTransforms;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** PostgreSQL's functions on text, and DuckDB's commonest. Places count UTF-16 units, from 1. */
final class TextFunctions {
  static final SqlReturnTypeInference TEXTS =
      ReturnTypes.VARCHAR
          .andThen(SqlTypeTransforms.FORCE_NULLABLE)
          .andThen(SqlTypeTransforms.TO_ARRAY);

  private static final Pattern PLACEHOLDER =
      Pattern.compile("%(?:([1-9]\\d{0,5})\\$)?(-?\\d{0,6})(.?)");

  private TextFunctions() {}

  static List<ScalarFunction> all() {
    return Stream.of(parts(), tests(), splits(), others()).flatMap(List::stream).toList();
  }

  private static List<ScalarFunction> parts() {
    return List.of(
        text("$LEFT", CHARACTER, INTEGER)
            .body(a -> a.text(0).substring(0, cut(a.text(0), a.integer(1)))),
        text("$RIGHT", CHARACTER, INTEGER)
            .body(a -> a.text(0).substring(a.text(0).length() - cut(a.text(0), a.integer(1)))),
        trim("BTRIM", true, true),
        trim("LTRIM", true, false),
        trim("RTRIM", false, true),
        text("$TRANSLATE3", CHARACTER, CHARACTER, CHARACTER).body(TextFunctions::translate),
        text("$INITCAP", CHARACTER).body(a -> capitalize(a.text(0))),
        text("$LPAD", CHARACTER, INTEGER, CHARACTER).optional(1).body(a -> pad(a, true)),
        text("$RPAD", CHARACTER, INTEGER, CHARACTER).optional(1).body(a -> pad(a, false)),
        text("$OVERLAY", CHARACTER, CHARACTER, INTEGER, INTEGER)
            .optional(1)
            .body(TextFunctions::overlay));
  }

  private static List<ScalarFunction> tests() {
    return List.of(
        ScalarFunction.named("CONTAINS", ANY, ANY)
            .returns(SqlTypeName.BOOLEAN)
            .nullable()
            .macro(TextFunctions::contains),
        number("INSTR", CHARACTER, CHARACTER)
            .macro(
                (builder, call) ->
                    builder.makeCall(
                        call.getType(),
                        SqlStdOperatorTable.POSITION,
                        Lists.reverse(call.getOperands()))),
        alias("PREFIX", SqlLibraryOperators.STARTS_WITH, CHARACTER, CHARACTER),
        alias("SUFFIX", SqlLibraryOperators.ENDS_WITH, CHARACTER, CHARACTER),
        alias("LCASE", SqlStdOperatorTable.LOWER, CHARACTER),
        alias("UCASE", SqlStdOperatorTable.UPPER, CHARACTER),
        number("STRLEN", CHARACTER).body(a -> a.text(0).getBytes(UTF_8).length),
        number("BIT_LENGTH", CHARACTER)
            .body(a -> (long) Byte.SIZE * a.text(0).getBytes(UTF_8).length),
        number("UNICODE", CHARACTER).body(a -> a.text(0).codePoints().findFirst().orElse(-1)),
        number("LEVENSHTEIN", CHARACTER, CHARACTER)
            .body(a -> SqlFunctions.levenshtein(a.text(0), a.text(1))));
  }

  private static List<ScalarFunction> splits() {
    List<ScalarFunction> all = new ArrayList<>();
    all.add(
        ScalarFunction.named("STRING_TO_ARRAY", CHARACTER, CHARACTER, CHARACTER)
            .optional(1)
            .returns(TEXTS)
            .takesNull()
            .body(TextFunctions::toArray));
    for (String name : List.of("STRING_SPLIT", "STR_SPLIT")) {
      all.add(
          ScalarFunction.named(name, CHARACTER, CHARACTER)
              .returns(TEXTS)
              .body(a -> split(a.text(0), a.text(1))));
    }
    return all;
  }

  private static List<ScalarFunction> others() {
    return List.of(
        text("FORMAT", CHARACTER, ANY)
            .optional(1)
            .repeating()
            .takesNull()
            .expanding((builder, call) -> onTexts(builder, call, true))
            .body(a -> a.orNull(0) == null ? null : format(a)),
        text("$DECIMAL_TEXT", SqlTypeFamily.NUMERIC, INTEGER)
            .body(
                a ->
                    a.decimal(0)
                        .setScale((int) a.integer(1), RoundingMode.HALF_UP)
                        .toPlainString()),
        Printf.FUNCTION,
        text("$SPELL", ANY).body(a -> spell(a.value(0))),
        text("QUOTE_LITERAL", ANY)
            .expanding((builder, call) -> onTexts(builder, call, false))
            .body(a -> literal(a.text(0))),
        text("STRIP_ACCENTS", CHARACTER)
            .body(
                a ->
                    Normalizer.normalize(
                        Normalizer.normalize(a.text(0), Normalizer.Form.NFD)
                            .replaceAll("\\p{Mn}", ""),
                        Normalizer.Form.NFC)));
  }

  static ScalarFunction.Builder text(String name, SqlTypeFamily... arguments) {
    return ScalarFunction.named(name, arguments).returns(SqlTypeName.VARCHAR);
  }

  static ScalarFunction.Builder number(String name, SqlTypeFamily... arguments) {
    return ScalarFunction.named(name, arguments).returns(SqlTypeName.INTEGER);
  }

  private static ScalarFunction alias(String name, SqlOperator known, SqlTypeFamily... arguments) {
    return ScalarFunction.named(name, arguments)
        .returns(known::inferReturnType)
        .macro((builder, call) -> builder.makeCall(call.getType(), known, call.getOperands()));
  }

  private static ScalarFunction trim(String name, boolean left, boolean right) {
    return text(name, CHARACTER, CHARACTER)
        .optional(1)
        .body(a -> trim(a.text(0), a.text(1, " "), left, right));
  }

  /** By whole characters, since two emoji often share their first unit. */
  private static String trim(String text, String unwanted, boolean left, boolean right) {
    int from = 0;
    int to = text.length();
    while (left && from < to && unwanted.indexOf(text.codePointAt(from)) >= 0) {
      from = text.offsetByCodePoints(from, 1);
    }
    while (right && from < to && unwanted.indexOf(text.codePointBefore(to)) >= 0) {
      to = text.offsetByCodePoints(to, -1);
    }
    return text.substring(from, to);
  }

  private static String translate(Arguments arguments) {
    String old = arguments.text(1);
    int[] replacements = arguments.text(2).codePoints().toArray();
    StringBuilder out = new StringBuilder();
    arguments
        .text(0)
        .codePoints()
        .forEach(
            next -> {
              int found = old.indexOf(next);
              if (found < 0) {
                out.appendCodePoint(next);
              } else if (old.codePointCount(0, found) < replacements.length) {
                out.appendCodePoint(replacements[old.codePointCount(0, found)]);
              }
            });
    return out.toString();
  }

  /** A word is a run of letters and digits. An accent that follows its letter does not end it. */
  private static String capitalize(String text) {
    StringBuilder out = new StringBuilder(text.length());
    boolean inWord = false;
    for (int next : text.codePoints().toArray()) {
      out.appendCodePoint(inWord ? Character.toLowerCase(next) : Character.toTitleCase(next));
      inWord =
          Character.isLetterOrDigit(next)
              || (inWord && Character.getType(next) == Character.NON_SPACING_MARK);
    }
    return out.toString();
  }

  /** Whether a text has a part, or a list an element. */
  private static RexNode contains(RexBuilder builder, RexCall call) {
    RexNode whole = call.getOperands().get(0);
    RexNode part = call.getOperands().get(1);
    RelDataType type = whole.getType();
    if (SqlTypeUtil.isCollection(type instanceof JsonTextType json ? json.content() : type)) {
      ScalarFunction search = ScalarFunctions.get("LIST_CONTAINS");
      return search.expand(
          builder, (RexCall) builder.makeCall(call.getType(), search, call.getOperands()));
    }
    RexNode place =
        builder.makeCall(
            SqlStdOperatorTable.POSITION,
            Elements.asText(builder, part),
            Elements.asText(builder, whole));
    return builder.makeCall(
        call.getType(),
        SqlStdOperatorTable.GREATER_THAN,
        List.of(place, builder.makeExactLiteral(BigDecimal.ZERO)));
  }

  private static RexNode onTexts(RexBuilder builder, RexCall call, boolean takesTruth) {
    return call.clone(
        call.getType(),
        call.getOperands().stream()
            .map(
                each ->
                    takesTruth && SqlTypeUtil.isBoolean(each.getType())
                        ? each
                        : Elements.asText(builder, each))
            .toList());
  }

  /** So many units, or with a negative count all but so many. */
  private static int cut(String text, long count) {
    return (int) (count < 0 ? Math.max(0, text.length() + count) : Math.min(text.length(), count));
  }

  private static String pad(Arguments arguments, boolean left) {
    String text = arguments.text(0);
    String fill = arguments.text(2, " ");
    int length = Math.toIntExact(Math.max(0, arguments.integer(1)));
    int missing = length - text.length();
    if (missing <= 0 || fill.isEmpty()) {
      return text.substring(0, Math.min(length, text.length()));
    }
    String padding = fill.repeat(missing / fill.length() + 1).substring(0, missing);
    return left ? padding + text : text + padding;
  }

  private static String overlay(Arguments arguments) {
    String text = arguments.text(0);
    long from = arguments.integer(2) - 1;
    if (from < 0) {
      throw new HyperrectException(ErrorCode.INVALID_VALUE, "OVERLAY counts from 1");
    }
    long to = Math.max(0, from + arguments.integer(3, arguments.text(1).length()));
    return text.substring(0, cut(text, from)) + arguments.text(1) + text.substring(cut(text, to));
  }

  /** An empty separator stands between any two characters. */
  private static List<String> split(String text, String separator) {
    return separator.isEmpty() && !text.isEmpty()
        ? text.codePoints().mapToObj(Character::toString).toList()
        : text.isEmpty() ? List.of("") : Splitter.on(separator).splitToList(text);
  }

  private static @Nullable List<?> toArray(Arguments arguments) {
    if (!(arguments.orNull(0) instanceof String text)) {
      return null;
    } else if (text.isEmpty()) {
      return List.of();
    }
    Object separator = arguments.orNull(1);
    List<String> parts =
        "".equals(separator) ? List.of(text) : split(text, Objects.toString(separator, ""));
    return arguments.count() == 2
        ? parts
        : parts.stream().map(part -> part.equals(arguments.orNull(2)) ? null : part).toList();
  }

  private static String format(Arguments arguments) {
    StringBuilder out = new StringBuilder();
    Matcher placeholder = PLACEHOLDER.matcher(arguments.text(0));
    int index = 0;
    while (placeholder.find()) {
      placeholder.appendReplacement(out, "");
      if (placeholder.group().equals("%%")) {
        out.append('%');
        continue;
      }
      index = placeholder.group(1) == null ? index + 1 : Integer.parseInt(placeholder.group(1));
      if (!placeholder.group(3).matches("[sL]") || index >= arguments.count()) {
        throw new HyperrectException(
            ErrorCode.INVALID_VALUE,
            "FORMAT takes %s and %L, each with an argument, and cannot fill "
                + placeholder.group());
      }
      Object value =
          arguments.orNull(index) instanceof Boolean truth
              ? truth ? "t" : "f"
              : arguments.orNull(index);
      String text =
          placeholder.group(3).equals("s")
              ? Objects.toString(value, "")
              : value == null ? "NULL" : literal(value.toString());
      int width = requireNonNullElse(Ints.tryParse(placeholder.group(2)), 0);
      out.append(
          width < 0 ? Strings.padEnd(text, -width, ' ') : Strings.padStart(text, width, ' '));
    }
    if (index == 0 && arguments.count() > 1 && arguments.text(0).contains("{")) {
      throw new HyperrectException(
          ErrorCode.INVALID_VALUE, "FORMAT has placeholders as in PostgreSQL, and not {}");
    }
    return placeholder.appendTail(out).toString();
  }

  private static String literal(String text) {
    return (text.contains("\\") ? "E'" : "'") + text.replace("\\", "\\\\").replace("'", "''") + "'";
  }

  /** A truth value, or a floating-point number with an exponent only if it is large or small. */
  static String spell(Object value) {
    if (!(value instanceof Number number) || !Double.isFinite(number.doubleValue())) {
      return value.toString();
    } else if (number.doubleValue() == 0) {
      return value.toString().replace(".0", "");
    }
    BigDecimal digits = new BigDecimal(value.toString()).stripTrailingZeros();
    int exponent = digits.precision() - digits.scale() - 1;
    return exponent >= -4 && exponent < (value instanceof Float ? 6 : 15)
        ? digits.toPlainString()
        : digits.movePointLeft(exponent).toPlainString()
            + String.format(Locale.ROOT, "e%+03d", exponent);
  }
}
