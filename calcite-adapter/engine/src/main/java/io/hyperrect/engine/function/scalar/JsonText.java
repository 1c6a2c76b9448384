package io.hyperrect.engine.function.scalar;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.google.common.base.Ascii;
import io.hyperrect.engine.data.column.Cesu8;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.data.column.TextDictionary;
import io.hyperrect.engine.data.column.TextEntries;
import io.hyperrect.engine.data.time.IntervalScanner;
import io.hyperrect.engine.data.time.TimeScanner;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Takes JSON text apart, without building a tree of it. */
final class JsonText {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxStringLength(Integer.MAX_VALUE)
                  .maxNumberLength(Integer.MAX_VALUE)
                  .maxNameLength(Integer.MAX_VALUE)
                  .maxNestingDepth(Integer.MAX_VALUE)
                  .build())
          .build();
  private static final int LARGEST_BATCH_BYTES = 1 << 22;
  private static final int LONGEST_SHOWN = 40;

  private JsonText() {}

  /** Reads from a parser that stands at the first token of a value. */
  @FunctionalInterface
  interface Reading<T> {
    @Nullable T from(JsonParser parser) throws IOException;
  }

  static <T> @Nullable T read(String json, Reading<T> reading) {
    try (JsonParser parser = JSON.createParser(json)) {
      if (parser.nextToken() == null) {
        throw invalid("JSON", json);
      }
      return reading.from(parser);
    } catch (IOException e) {
      throw invalid("JSON", json);
    }
  }

  /** Reads a row's value, which is part of a longer text. */
  @FunctionalInterface
  interface RowReading {
    @Nullable Object from(JsonParser parser, String json, int row) throws IOException;
  }

  /**
   * Reads all rows with one parser, since making one costs more than a short text does.
   *
   * @return null unless each text starts with the bracket, and is read to its end
   */
  static @Nullable Column readAll(
      Column column, char bracket, RelDataType type, RowReading reading) {
    TextColumn rows = TextColumn.of(column);
    TextDictionary texts = rows.dictionary();
    if (rows.bytes() > LARGEST_BATCH_BYTES) {
      return null;
    }
    byte[] bytes = new byte[(int) rows.bytes()];
    int length = 0;
    for (int code : rows.codes()) {
      System.arraycopy(texts.page(code), texts.start(code), bytes, length, texts.length(code));
      length += texts.length(code);
    }
    String json = Cesu8.decode(bytes, 0, length);
    @Nullable Object[] values = new Object[rows.size()];
    try (JsonParser parser = JSON.createParser(json.toCharArray())) {
      for (int row = 0, end = 0; row < values.length; row++) {
        int code = rows.codes()[row];
        if (code == TextEntries.NULL) {
          continue;
        } else if (texts.length(code) == 0 || json.charAt(end) != bracket) {
          return null;
        }
        parser.nextToken();
        values[row] = reading.from(parser, json, row);
        end += Cesu8.length(texts.page(code), texts.start(code), texts.end(code));
        if (parser.currentLocation().getCharOffset() != end) {
          return null;
        }
      }
    } catch (IOException e) {
      return null;
    }
    return ColumnBuilder.column(type, values);
  }

  /** The JSON of an object's member, if the step is text, or else of an array's element from 0. */
  static @Nullable String step(String json, Object step) {
    if (step instanceof Number index) {
      List<String> elements = elements(json, parser -> raw(parser, json));
      int size = elements == null ? 0 : elements.size();
      long place = index.longValue() < 0 ? size + index.longValue() : index.longValue();
      return elements != null && place >= 0 && place < size ? elements.get((int) place) : null;
    }
    return member(json, step.toString(), parser -> raw(parser, json));
  }

  /** Of two members with one name, the last counts. Null unless the text is an object. */
  static <T> @Nullable T member(String json, String name, Reading<T> reading) {
    return read(json, parser -> member(parser, name, reading));
  }

  static <T> @Nullable T member(JsonParser parser, String name, Reading<T> reading)
      throws IOException {
    T found = null;
    boolean object = parser.currentToken() == JsonToken.START_OBJECT;
    for (String key; object && (key = parser.nextFieldName()) != null; ) {
      parser.nextToken();
      found = key.equals(name) ? reading.from(parser) : found;
      parser.skipChildren();
    }
    return found;
  }

  /** Null unless the text is an array. */
  static <T> @Nullable List<T> elements(String json, Reading<T> reading) {
    return read(json, parser -> elements(parser, reading));
  }

  static <T> @Nullable List<T> elements(JsonParser parser, Reading<T> reading) throws IOException {
    if (parser.currentToken() != JsonToken.START_ARRAY) {
      return null;
    }
    List<T> elements = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      elements.add(reading.from(parser));
      parser.skipChildren();
    }
    return elements;
  }

  /** The value as it is written. */
  static String raw(JsonParser parser, String json) throws IOException {
    int from = (int) parser.currentTokenLocation().getCharOffset();
    if (parser.currentToken().isScalarValue() && parser.currentToken() != JsonToken.VALUE_STRING) {
      return parser.getText();
    }
    parser.skipChildren().finishToken();
    return json.substring(from, (int) parser.currentLocation().getCharOffset());
  }

  /** A string without its quotes, null for null, and anything else as it is written. */
  static @Nullable String text(JsonParser parser, String json) throws IOException {
    return switch (parser.currentToken()) {
      case VALUE_NULL -> null;
      case VALUE_STRING -> parser.getText();
      default -> raw(parser, json);
    };
  }

  /** The value of a type that a text spells, as Calcite's rows hold it. */
  static @Nullable Object typed(@Nullable String text, SqlTypeName type) {
    if (text == null) {
      return null;
    }
    try {
      return switch (type) {
        case BOOLEAN ->
            GeneralFunctions.truth(text).orElseThrow(() -> invalid(type.getName(), text));
        case TINYINT -> Byte.valueOf(text);
        case SMALLINT -> Short.valueOf(text);
        case INTEGER -> Integer.valueOf(text);
        case BIGINT -> Long.valueOf(text);
        case DECIMAL -> new BigDecimal(text);
        case REAL -> Float.valueOf(text);
        case FLOAT, DOUBLE -> Double.valueOf(text);
        case DATE -> Integer.valueOf(Math.toIntExact(LocalDate.parse(text).toEpochDay()));
        case TIME -> Integer.valueOf(LocalTime.parse(text).get(ChronoField.MILLI_OF_DAY));
        case TIMESTAMP -> Long.valueOf(TimeScanner.timestamp(text));
        case TIMESTAMP_TZ, TIMESTAMP_WITH_LOCAL_TIME_ZONE ->
            Long.valueOf(TimeScanner.instant(text));
        case OTHER -> IntervalScanner.interval(text);
        default -> {
          if (SqlTypeName.BINARY_TYPES.contains(type)
              || SqlTypeName.INTERVAL_TYPES.contains(type)) {
            throw new HyperrectException(
                ErrorCode.NOT_SUPPORTED, "Not supported: text as a list of " + type.getSpaceName());
          }
          yield text;
        }
      };
    } catch (IllegalArgumentException | DateTimeException e) {
      throw invalid(type.getName(), text);
    }
  }

  static HyperrectException invalid(String kind, String text) {
    return new HyperrectException(
        ErrorCode.INVALID_VALUE,
        "Not a valid %s value: '%s'".formatted(kind, Ascii.truncate(text, LONGEST_SHOWN, "...")));
  }
}
