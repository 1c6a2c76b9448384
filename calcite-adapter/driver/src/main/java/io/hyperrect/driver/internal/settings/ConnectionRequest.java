package io.hyperrect.driver.internal.settings;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import org.apache.calcite.avatica.BuiltInConnectionProperty;
import org.apache.calcite.avatica.ConnectStringParser;
import org.apache.calcite.avatica.ConnectionProperty;
import org.apache.calcite.config.CalciteConnectionProperty;

/**
 * All that a connection is opened with.
 *
 * @param data the arguments {@code PATH}, {@code NAME=PATH} and {@code NAME=jdbc:...}
 * @param passedThrough those of Calcite's own properties that were given
 */
public record ConnectionRequest(
    List<String> data, Settings settings, Map<String, String> passedThrough) {
  private static final String DATA = "data";

  /** Tools send these to every driver. */
  private static final Set<String> CREDENTIALS = Set.of("user", "password");

  private static final Set<String> OPEN_TO_CLIENTS =
      Set.of(
          "lex",
          "quoting",
          "quotedCasing",
          "unquotedCasing",
          "caseSensitive",
          "conformance",
          "defaultNullCollation",
          "schema",
          "timeZone");

  /**
   * Reads the part of a URL after its prefix, and the properties, which the URL overrides.
   *
   * @throws HyperrectException naming a property that is unknown or bad
   */
  public static ConnectionRequest parse(String urlSuffix, Properties info) {
    List<String> data = List.of();
    Map<Setting, String> settings = new EnumMap<>(Setting.class);
    Map<String, String> passedThrough = new HashMap<>();
    for (Map.Entry<String, String> property : merge(urlSuffix, info).entrySet()) {
      String name = property.getKey();
      String value = property.getValue();
      Optional<Setting> setting = Setting.named(name);
      if (name.equalsIgnoreCase(DATA)) {
        data = splitData(value);
      } else if (setting.isPresent()) {
        // Tools send an empty value for a property that was left blank in their form.
        settings.compute(setting.get(), (key, old) -> value.isEmpty() ? null : value);
      } else if (name.startsWith("schema.")) {
        passedThrough.put(name, value);
      } else if (!CREDENTIALS.contains(name.toLowerCase(Locale.ROOT))) {
        passedThrough.put(checkCalciteProperty(name, value).camelName(), value);
      }
    }
    return new ConnectionRequest(data, new Settings(settings), passedThrough);
  }

  /**
   * This request, changed by the properties of a server's client.
   *
   * @throws HyperrectException for one that could name a file, a class or a host
   */
  public ConnectionRequest forClient(Map<String, String> properties) {
    Settings chosen = settings;
    Map<String, String> dialect = new HashMap<>(passedThrough);
    for (Map.Entry<String, String> property : properties.entrySet()) {
      String name = property.getKey();
      String value = property.getValue();
      Optional<Setting> setting = Setting.named(name);
      if (setting.isPresent() && setting.get().isOpenToClients(value)) {
        chosen = chosen.with(setting.get(), value);
      } else if (setting.isPresent() || name.equalsIgnoreCase(DATA)) {
        throw closedToClients(name);
      } else if (!CREDENTIALS.contains(name.toLowerCase(Locale.ROOT))
          && checkCalciteProperty(name, value) instanceof CalciteConnectionProperty known) {
        // The other known properties are Avatica's, which only the client's driver uses.
        if (!OPEN_TO_CLIENTS.contains(known.camelName())) {
          throw closedToClients(name);
        }
        dialect.put(known.camelName(), value);
      }
    }
    return new ConnectionRequest(data, chosen, dialect);
  }

  private static HyperrectException closedToClients(String name) {
    return new HyperrectException(
        ErrorCode.INVALID_SETTING,
        "A client of a server cannot choose this value of '" + name + "'");
  }

  /** Our properties, with the values that the URL or {@code info} gives them. */
  public static DriverPropertyInfo[] describe(String urlSuffix, Properties info) {
    Map<String, String> given = merge(urlSuffix, info);
    List<DriverPropertyInfo> properties = new ArrayList<>();
    DriverPropertyInfo data = new DriverPropertyInfo(DATA, given.get(DATA));
    data.description =
        "Files, folders and databases: PATH, NAME=PATH or NAME=jdbc:..., with commas.";
    properties.add(data);
    for (Setting setting : Setting.values()) {
      DriverPropertyInfo property = new DriverPropertyInfo(setting.key(), given.get(setting.key()));
      property.description = setting.description();
      if (!setting.choices().isEmpty()) {
        property.choices = setting.choices().toArray(String[]::new);
      }
      properties.add(property);
    }
    return properties.toArray(DriverPropertyInfo[]::new);
  }

  /** Calcite's properties: our defaults, overridden by those that were given. */
  public Properties calciteProperties() {
    Properties properties = new Properties();
    properties.setProperty("conformance", "LENIENT");
    properties.setProperty("fun", "standard,postgresql");
    if (!passedThrough.containsKey("lex")) {
      properties.setProperty("unquotedCasing", "UNCHANGED");
      properties.setProperty("caseSensitive", "false");
    }
    settings.text(Setting.MODEL).ifPresent(model -> properties.setProperty("model", model));
    properties.putAll(passedThrough);
    return properties;
  }

  private static Map<String, String> merge(String urlSuffix, Properties info) {
    Map<String, String> merged = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    info.stringPropertyNames().forEach(name -> merged.put(name, info.getProperty(name)));
    info.forEach((name, value) -> merged.put(name.toString(), value.toString()));
    try {
      ConnectStringParser.parse(urlSuffix)
          .forEach((name, value) -> merged.put(name.toString(), value.toString()));
    } catch (SQLException e) {
      throw new HyperrectException(ErrorCode.INVALID_SETTING, "Bad URL: " + e.getMessage(), e);
    }
    return merged;
  }

  /** Splits at each comma that has no backslash before it. */
  private static List<String> splitData(String value) {
    return Arrays.stream(value.split("(?<!\\\\),", -1))
        .map(argument -> argument.replace("\\,", ",").strip())
        .filter(argument -> !argument.isEmpty())
        .toList();
  }

  private static ConnectionProperty checkCalciteProperty(String name, String value) {
    List<ConnectionProperty> known = new ArrayList<>(List.of(CalciteConnectionProperty.values()));
    known.addAll(List.of(BuiltInConnectionProperty.values()));
    for (ConnectionProperty property : known) {
      if (property.camelName().equalsIgnoreCase(name) || property.name().equalsIgnoreCase(name)) {
        List<String> choices = choicesOf(property);
        if (!choices.isEmpty() && choices.stream().noneMatch(value::equalsIgnoreCase)) {
          throw new HyperrectException(
              ErrorCode.INVALID_SETTING,
              "Bad setting %s='%s': expected one of %s"
                  .formatted(name, value, String.join(", ", choices)));
        }
        return property;
      }
    }
    List<String> others = new ArrayList<>(List.of(DATA));
    known.forEach(property -> others.add(property.camelName()));
    throw Setting.unknown(name, others);
  }

  private static List<String> choicesOf(ConnectionProperty property) {
    return switch (property.type()) {
      case BOOLEAN -> List.of("true", "false");
      case ENUM ->
          Arrays.stream(property.valueClass().getEnumConstants()).map(String::valueOf).toList();
      default -> List.of();
    };
  }
}
