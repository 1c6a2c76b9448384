package io.hyperrect.shell.serve;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.module.SimpleModule;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Map;
import org.apache.calcite.avatica.remote.JsonService;
import org.apache.calcite.avatica.remote.TypedValue;

/**
 * Avatica's JSON, in the spellings that its client reads back unchanged. The client takes every
 * number for an integer or a BigDecimal, and converts that to the column's type.
 */
final class WireJson {
  static final ObjectMapper MAPPER =
      JsonService.MAPPER
          .copy()
          .registerModule(
              new SimpleModule()
                  .addSerializer(Double.class, new FloatingWriter())
                  .addSerializer(Float.class, new FloatingWriter())
                  .addSerializer(BigDecimal.class, new DecimalWriter())
                  .addDeserializer(TypedValue.class, new ParameterReader()));

  private WireJson() {}

  /** Writes an infinity or a negative zero as a number that rounds to it. None rounds to NaN. */
  private static final class FloatingWriter extends JsonSerializer<Number> {
    @Override
    public void serialize(Number value, JsonGenerator out, SerializerProvider provider)
        throws IOException {
      String text = value.toString();
      switch (text) {
        case "NaN" -> out.writeString(text);
        case "Infinity" -> out.writeNumber("1E+999");
        case "-Infinity" -> out.writeNumber("-1E+999");
        case "-0.0" -> out.writeNumber("-1E-999");
        default -> out.writeNumber(text);
      }
    }
  }

  /** In an array of decimals, the client would round what looks like an integer to tens. */
  private static final class DecimalWriter extends JsonSerializer<BigDecimal> {
    @Override
    public void serialize(BigDecimal value, JsonGenerator out, SerializerProvider provider)
        throws IOException {
      // A cell's parents are its row, the list of rows, and then the frame, which is an object.
      boolean nested =
          out.getOutputContext().inArray()
              && out.getOutputContext().getParent().getParent().inArray();
      out.writeNumber(value + (nested && value.scale() == 0 ? "E0" : ""));
    }
  }

  /** Also reads NaN and the infinities, which the client sends as text. */
  private static final class ParameterReader extends JsonDeserializer<TypedValue> {
    @Override
    public TypedValue deserialize(JsonParser in, DeserializationContext context)
        throws IOException {
      Map<?, ?> fields = context.readValue(in, Map.class);
      String type = String.valueOf(fields.get("type"));
      Object value = fields.get("value");
      boolean floating = type.equals("DOUBLE") || type.equals("FLOAT");
      return TypedValue.create(
          type, floating && value instanceof String text ? Double.valueOf(text) : value);
    }
  }
}
