package io.hyperrect.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads and writes the text of a machines file. A field that it does not know is an error. */
final class MachinesJson {
  private MachinesJson() {}

  static Machines parse(String text) {
    JsonNode root = readTree(text);
    JsonNode entries = root.isArray() ? root : root.path("machines");
    if (!entries.isArray()) {
      throw new IllegalArgumentException(
          "expected a list of machines, as in {\"machines\": [{\"weight\": 4}, {\"weight\": 1}]}");
    }
    if (root.isObject()) {
      checkFields(root, "machines");
    }
    List<MachineSpec> machines = new ArrayList<>();
    for (int i = 0; i < entries.size(); i++) {
      JsonNode entry = entries.get(i);
      try {
        add(entry, machines);
      } catch (IllegalArgumentException e) {
        String name = entry.path("name").isTextual() ? " (" + entry.get("name") + ")" : "";
        throw new IllegalArgumentException("machine " + (i + 1) + name + ": " + e.getMessage(), e);
      }
    }
    return new Machines(machines);
  }

  static Optional<String> write(Machines machines) {
    ArrayNode entries = JsonNodeFactory.instance.arrayNode();
    for (MachineSpec machine : machines.list()) {
      ObjectNode entry = entries.addObject().put("name", machine.name());
      if (machine.cost() instanceof PowerCost power) {
        entry.put("cost", "power").put("weight", power.weight()).put("exponent", power.exponent());
      } else if (machine.cost() instanceof PiecewiseCost piecewise) {
        ArrayNode segments = entry.put("cost", "piecewise").putArray("segments");
        piecewise
            .segments()
            .forEach(
                each -> segments.addObject().put("from", each.from()).put("weight", each.weight()));
      } else {
        return Optional.empty();
      }
    }
    return Optional.of(entries.toString());
  }

  private static JsonNode readTree(String text) {
    try {
      return new ObjectMapper()
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          // From bytes, Jackson passes over a byte-order mark.
          .readTree(text.getBytes(UTF_8));
    } catch (JsonProcessingException e) {
      JsonLocation at = e.getLocation();
      String place =
          at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
      String reason = e.getOriginalMessage().replaceAll("(?s) \\((start marker|for \\w+ st).*", "");
      throw new IllegalArgumentException("malformed JSON" + place + ": " + reason, e);
    } catch (IOException e) {
      throw new IllegalArgumentException("malformed JSON: " + e.getMessage(), e);
    }
  }

  private static void add(JsonNode entry, List<MachineSpec> machines) {
    CostFunction cost = cost(entry);
    double count = entry.has("count") ? number(entry, "count") : 1;
    if (count < 1 || count != Math.rint(count)) {
      throw new IllegalArgumentException("\"count\" must be a whole number from 1 up");
    }
    Machines.checkCount((long) (machines.size() + count));
    for (int copy = 0; copy < count; copy++) {
      String name =
          entry.has("name")
              ? text(entry, "name") + (count > 1 ? "-" + copy : "")
              : Machines.defaultName(machines.size());
      machines.add(new MachineSpec(name, cost));
    }
  }

  private static CostFunction cost(JsonNode entry) {
    String kind = entry.has("cost") ? text(entry, "cost") : "linear";
    return switch (kind) {
      case "linear" -> {
        checkFields(entry, "name", "count", "cost", "weight");
        yield CostFunction.linear(number(entry, "weight"));
      }
      case "power" -> {
        checkFields(entry, "name", "count", "cost", "weight", "exponent");
        yield CostFunction.power(number(entry, "weight"), number(entry, "exponent"));
      }
      case "piecewise" -> {
        checkFields(entry, "name", "count", "cost", "segments");
        yield CostFunction.piecewise(segments(entry.path("segments")));
      }
      default ->
          throw new IllegalArgumentException(
              "\"cost\" must be linear, power or piecewise, but is \"" + kind + "\"");
    };
  }

  private static List<CostFunction.Segment> segments(JsonNode list) {
    if (!list.isArray()) {
      throw new IllegalArgumentException(
          "\"segments\" must be a list, as in [{\"from\": 0, \"weight\": 4}]");
    }
    List<CostFunction.Segment> segments = new ArrayList<>();
    for (JsonNode segment : list) {
      checkFields(segment, "from", "weight");
      segments.add(new CostFunction.Segment(number(segment, "from"), number(segment, "weight")));
    }
    return segments;
  }

  private static void checkFields(JsonNode object, String... known) {
    if (!object.isObject()) {
      throw new IllegalArgumentException("expected an object in braces, but found " + object);
    }
    for (Map.Entry<String, JsonNode> field : object.properties()) {
      if (!List.of(known).contains(field.getKey())) {
        throw new IllegalArgumentException(
            "unknown field \"%s\"; the fields here are %s"
                .formatted(field.getKey(), String.join(", ", known)));
      }
    }
  }

  private static double number(JsonNode object, String field) {
    JsonNode value = object.path(field);
    if (!value.isNumber()) {
      throw wrongType(field, "a number", value);
    }
    return value.doubleValue();
  }

  private static String text(JsonNode object, String field) {
    JsonNode value = object.path(field);
    if (!value.isTextual()) {
      throw wrongType(field, "a string", value);
    }
    return value.textValue();
  }

  private static IllegalArgumentException wrongType(String field, String type, JsonNode value) {
    return new IllegalArgumentException(
        "\"%s\" must be %s, but is %s"
            .formatted(field, type, value.isMissingNode() ? "missing" : value));
  }
}
