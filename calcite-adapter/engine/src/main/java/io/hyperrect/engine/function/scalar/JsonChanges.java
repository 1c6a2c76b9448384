package io.hyperrect.engine.function.scalar;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.apache.calcite.sql.type.SqlTypeFamily;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.util.Util;
import org.jspecify.annotations.Nullable;

/**
 * JSON_SET, JSON_INSERT and JSON_REPLACE. Calcite's make a string of a new member's value, and take
 * a member that is null for a missing one.
 */
final class JsonChanges {
  /** Takes the function's name, the document, and paths with their values. */
  static final ScalarFunction CHANGE =
      ScalarFunction.named("$JSON_CHANGE", SqlTypeFamily.CHARACTER, SqlTypeFamily.ANY)
          .repeating()
          .takesNull()
          .returns(SqlTypeName.VARCHAR)
          .nullable()
          .body(JsonChanges::change);

  private JsonChanges() {}

  /** Made on first use, since few queries need it and it is slow to start. */
  private static final class Trees {
    static final ObjectMapper JSON =
        new ObjectMapper()
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false);
  }

  private static @Nullable String change(Arguments arguments) {
    if (arguments.orNull(1) == null) {
      return null;
    }
    boolean inserts = !arguments.text(0).equals("JSON_REPLACE");
    boolean replaces = !arguments.text(0).equals("JSON_INSERT");
    JsonNode root = parse(arguments.text(1));
    for (int i = 2; i + 1 < arguments.count(); i += 2) {
      if (arguments.orNull(i) == null) {
        return null;
      }
      List<Object> steps = JsonFunctions.steps(arguments.text(i));
      JsonNode value = Trees.JSON.valueToTree(arguments.orNull(i + 1));
      if (steps.isEmpty()) {
        root = replaces ? value : root;
        continue;
      }
      JsonNode parent = root;
      for (Object step : Util.skipLast(steps)) {
        parent = child(parent, step);
      }
      Object last = Util.last(steps);
      boolean missing = child(parent, last).isMissingNode();
      boolean wanted = missing ? inserts : replaces;
      if (wanted && parent instanceof ObjectNode object && last instanceof String key) {
        object.set(key, value);
      } else if (wanted && parent instanceof ArrayNode array && last instanceof Integer index) {
        if (missing) {
          array.insert(index < 0 ? 0 : array.size(), value);
        } else {
          array.set(Math.floorMod(index, array.size()), value);
        }
      }
    }
    return root.toString();
  }

  private static JsonNode child(JsonNode parent, Object step) {
    return step instanceof Integer index
        ? parent.path(index < 0 ? parent.size() + index : index)
        : parent.path((String) step);
  }

  private static JsonNode parse(String json) {
    try {
      return Trees.JSON.readValue(json, JsonNode.class);
    } catch (JsonProcessingException e) {
      throw JsonText.invalid("JSON", json);
    }
  }
}
