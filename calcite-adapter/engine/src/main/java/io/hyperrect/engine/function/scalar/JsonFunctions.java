package io.hyperrect.engine.function.scalar;

import static org.apache.calcite.sql.type.SqlTypeFamily.ANY;
import static org.apache.calcite.sql.type.SqlTypeFamily.CHARACTER;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.google.common.primitives.Ints;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** The functions that take any JSON text apart, among them {@code ->} and {@code ->>}. */
final class JsonFunctions {
  private static final Pattern PATH_STEP =
      Pattern.compile("\\.(?:\"([^\"]*)\"|([^.\\[*\"]+))|\\[(-?\\d{1,9})]");

  private JsonFunctions() {}

  static List<ScalarFunction> all() {
    return List.of(
        text("JSON_EXTRACT", ANY).body(JsonFunctions::extract),
        text("JSON_EXTRACT_TEXT", ANY)
            .kernel(JsonFunctions::members)
            .body(a -> unquote(extract(a))),
        text("JSON_EXTRACT_STRING", ANY)
            .kernel(JsonFunctions::members)
            .body(a -> unquote(extract(a))),
        text("JSON_EXTRACT_PATH", CHARACTER).repeating().body(JsonFunctions::follow),
        text("JSON_EXTRACT_PATH_TEXT", CHARACTER).repeating().body(a -> unquote(follow(a))),
        list("$JSON_ELEMENTS")
            .body(a -> elements(a.text(0), parser -> JsonText.raw(parser, a.text(0)))),
        list("$JSON_ELEMENTS_TEXT")
            .body(a -> elements(a.text(0), parser -> JsonText.text(parser, a.text(0)))),
        list("$JSON_VALUES")
            .body(a -> values(a.text(0), parser -> JsonText.raw(parser, a.text(0)))),
        list("$JSON_VALUES_TEXT")
            .body(a -> values(a.text(0), parser -> JsonText.text(parser, a.text(0)))),
        list("$JSON_KEYS").body(a -> JsonText.read(a.text(0), JsonFunctions::keys)),
        list("MAP_KEYS").body(a -> JsonText.read(a.text(0), JsonFunctions::keys)),
        ScalarFunction.named("JSON_VALID", CHARACTER)
            .returns(SqlTypeName.BOOLEAN)
            .body(a -> isValid(a.text(0))),
        ScalarFunction.named("JSON_ARRAY_LENGTH", CHARACTER)
            .returns(SqlTypeName.INTEGER)
            .body(a -> elements(a.text(0), JsonParser::currentToken).size()),
        ScalarFunction.named("JSON_TYPEOF", CHARACTER)
            .returns(SqlTypeName.VARCHAR)
            .body(a -> JsonText.read(a.text(0), JsonFunctions::kind)));
  }

  private static ScalarFunction.Builder text(String name, SqlTypeFamily step) {
    return ScalarFunction.named(name, CHARACTER, step).returns(SqlTypeName.VARCHAR).nullable();
  }

  private static @Nullable Column members(List<Column> arguments, RelDataType type) {
    Column steps = arguments.get(1);
    boolean keys =
        IntStream.range(0, steps.size())
            .allMatch(row -> steps.get(row) instanceof String key && !key.startsWith("$"));
    return keys ? NestedAccess.members(arguments, type) : null;
  }

  /** The step is a key, an index, or a path such as {@code $.a[0]}. */
  private static @Nullable String extract(Arguments arguments) {
    String json = arguments.text(0);
    if (!(arguments.value(1) instanceof String path && path.matches("(?s)\\$([.\\[].*)?"))) {
      return JsonText.step(json, arguments.value(1));
    }
    for (Object step : steps(path)) {
      json = json == null ? null : JsonText.step(json, step);
    }
    return json;
  }

  /** The keys and indexes of a path such as {@code $.a[0]}. */
  static List<Object> steps(String path) {
    if (!path.startsWith("$")) {
      throw JsonText.invalid("JSON path", path);
    }
    List<Object> steps = new ArrayList<>();
    Matcher step = PATH_STEP.matcher(path);
    for (int at = 1; at < path.length(); at = step.end()) {
      if (!step.region(at, path.length()).lookingAt()) {
        throw JsonText.invalid("JSON path", path);
      }
      String key = step.group(1) == null ? step.group(2) : step.group(1);
      steps.add(key == null ? Integer.valueOf(step.group(3)) : key);
    }
    return steps;
  }

  private static @Nullable String follow(Arguments arguments) {
    String json = arguments.text(0);
    for (int i = 1; i < arguments.count() && json != null; i++) {
      Integer index = json.stripLeading().startsWith("[") ? Ints.tryParse(arguments.text(i)) : null;
      json = JsonText.step(json, index == null ? arguments.text(i) : index);
    }
    return json;
  }

  private static @Nullable String unquote(@Nullable String json) {
    return json == null ? null : JsonText.read(json, parser -> JsonText.text(parser, json));
  }

  private static ScalarFunction.Builder list(String name) {
    return ScalarFunction.named(name, CHARACTER).returns(TextFunctions.TEXTS);
  }

  private static List<?> elements(String json, JsonText.Reading<?> reading) {
    List<?> elements = JsonText.elements(json, reading);
    if (elements == null) {
      throw JsonText.invalid("JSON array", json);
    }
    return elements;
  }

  private static @Nullable List<?> values(String json, JsonText.Reading<?> reading) {
    return JsonText.read(
        json,
        parser -> {
          if (parser.currentToken() != JsonToken.START_OBJECT) {
            throw JsonText.invalid("JSON object", json);
          }
          List<@Nullable Object> values = new ArrayList<>();
          while (parser.nextToken() == JsonToken.FIELD_NAME) {
            parser.nextToken();
            values.add(reading.from(parser));
            parser.skipChildren();
          }
          return values;
        });
  }

  private static List<String> keys(JsonParser parser) throws IOException {
    List<String> keys = new ArrayList<>();
    boolean object = parser.currentToken() == JsonToken.START_OBJECT;
    while (object && parser.nextToken() == JsonToken.FIELD_NAME) {
      keys.add(parser.currentName());
      parser.nextToken();
      parser.skipChildren();
    }
    return keys;
  }

  static boolean isValid(String json) {
    try {
      return Boolean.TRUE.equals(
          JsonText.read(
              json,
              parser ->
                  parser.currentToken() != null && parser.skipChildren().nextToken() == null));
    } catch (HyperrectException invalid) {
      return false;
    }
  }

  private static String kind(JsonParser parser) {
    return switch (parser.currentToken()) {
      case START_OBJECT -> "object";
      case START_ARRAY -> "array";
      case VALUE_STRING -> "string";
      case VALUE_TRUE, VALUE_FALSE -> "boolean";
      case VALUE_NULL -> "null";
      default -> "number";
    };
  }
}
