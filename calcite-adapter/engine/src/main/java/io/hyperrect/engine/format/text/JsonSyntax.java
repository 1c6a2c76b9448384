package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.hyperrect.engine.format.infer.CellBuffer;
import io.hyperrect.engine.format.infer.CellRules;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.JsonShape;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * JSON objects, one after another or in one array. Each key is a column, and a nested object or
 * array is kept as its JSON text.
 */
record JsonSyntax(int start, CellRules rules) implements Syntax {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .build();

  static JsonSyntax of(byte[] head, FileOptions options) {
    return new JsonSyntax(
        Bytes.afterLines(head, options.count(FileOption.SKIP).orElse(0)),
        new CellRules(
            CellRules.Quotes.MARK_STRINGS, false, options.list(FileOption.NULL).orElse(null)));
  }

  @Override
  public List<String> names() {
    return List.of();
  }

  @Override
  public Map<String, String> options() {
    return Map.of();
  }

  @Override
  public List<String> warnings() {
    return List.of();
  }

  /** A string holds no line end, and within a value a comma stands between two objects. */
  @Override
  public int cut(byte[] bytes, int limit) {
    for (int at = limit; at > 0; at--) {
      if (bytes[at] == '{' && Bytes.isLineEnd(bytes[at - 1])) {
        int before = at - 1;
        while (before > 0 && bytes[before] >= 0 && bytes[before] <= ' ') {
          before--;
        }
        if (bytes[before] == '}') {
          return at;
        }
      }
    }
    return 0;
  }

  @Override
  public void tokenize(byte[] bytes, int length, RecordBlock block) {
    block.reset(List.of());
    try (JsonParser parser = JSON.createParser(bytes, 0, length)) {
      new Records(parser, block, length).readAll();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Copies the values of one chunk into a block. */
  private static final class Records {
    private final JsonParser parser;
    private final RecordBlock block;
    private final Map<String, CellBuffer> columns = new HashMap<>();
    private final ByteArrayOutputStream text;
    private int line;

    Records(JsonParser parser, RecordBlock block, int length) {
      this.parser = parser;
      this.block = block;
      this.text = new ByteArrayOutputStream(length);
    }

    void readAll() throws IOException {
      try {
        boolean inArray = false;
        for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
          line = parser.currentTokenLocation().getLineNr() - 1;
          if (token == JsonToken.START_OBJECT) {
            readObject();
          } else if (token == (inArray ? JsonToken.END_ARRAY : JsonToken.START_ARRAY)) {
            inArray = !inArray;
          } else {
            throw new BadRecord(
                line, "expected a JSON object, found " + FileErrors.show(parser.getText()));
          }
        }
      } catch (JsonProcessingException e) {
        boolean inObject = parser.getParsingContext().inObject();
        throw new BadRecord(
            inObject ? line : parser.currentLocation().getLineNr() - 1,
            "this is not valid JSON. "
                + e.getOriginalMessage().replaceAll("(?s) \\((start marker|for ).*|\\p{Cc}", ""));
      }
      block.finish(text.toByteArray());
    }

    private void readObject() throws IOException {
      for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
        CellBuffer cells = columns.computeIfAbsent(key, this::addColumn);
        if (cells.size() > block.rowCount()) {
          throw new BadRecord(line, "the key " + FileErrors.show(key) + " occurs twice");
        }
        cells.pad(block.rowCount());
        JsonToken value = parser.nextToken();
        int from = text.size();
        if (value.isStructStart()) {
          copyNested(block.shapes.computeIfAbsent(key, unused -> new JsonShape()));
        } else if (value != JsonToken.VALUE_NULL) {
          text.writeBytes(parser.getText().getBytes(UTF_8));
        }
        cells.add(from, text.size(), value == JsonToken.VALUE_STRING);
      }
      block.addRow(line);
    }

    private CellBuffer addColumn(String key) {
      if (columns.size() == TextPart.MAX_COLUMNS) {
        throw new BadRecord(
            line, "there are more than " + TextPart.MAX_COLUMNS + " different keys");
      }
      return block.addColumn(key);
    }

    /** Numbers are copied as they are written, so that they lose no digit. */
    private void copyNested(JsonShape shape) throws IOException {
      StringWriter nested = new StringWriter();
      try (JsonGenerator generator = JSON.createGenerator(nested)) {
        // For each open array or object, its shape. An element's or a member's is taken from it.
        Deque<JsonShape> open = new ArrayDeque<>();
        JsonShape next = shape;
        do {
          JsonToken token = open.isEmpty() ? parser.currentToken() : parser.nextToken();
          if (token.isStructStart()) {
            open.push(next);
          } else if (token.isStructEnd()) {
            open.pop();
          } else if (token == JsonToken.FIELD_NAME) {
            next = open.element().member(parser.currentName());
          } else if (token != JsonToken.VALUE_NULL) {
            next.addScalar(scalarType(token));
          }
          if (!open.isEmpty() && parser.getParsingContext().inArray()) {
            next = open.element().elements();
          }
          if (token.isNumeric()) {
            generator.writeNumber(parser.getText());
          } else {
            generator.copyCurrentEvent(parser);
          }
        } while (!open.isEmpty());
      }
      text.writeBytes(nested.toString().getBytes(UTF_8));
    }

    private ColumnType scalarType(JsonToken token) throws IOException {
      if (token == JsonToken.VALUE_NUMBER_INT && parser.getTextLength() <= ColumnType.MAX_DIGITS) {
        return parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
            ? ColumnType.decimal(ColumnType.MAX_DIGITS, 0)
            : ColumnType.of(SqlTypeName.BIGINT);
      }
      return ColumnType.of(
          token.isNumeric()
              ? SqlTypeName.DOUBLE
              : token.isBoolean() ? SqlTypeName.BOOLEAN : SqlTypeName.VARCHAR);
    }
  }
}
