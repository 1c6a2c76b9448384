package io.hyperrect.shell;

import io.hyperrect.driver.internal.settings.ConnectionRequest;
import io.hyperrect.driver.internal.settings.Setting;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The arguments of every command that opens a connection: its data and its settings. */
public final class ConnectionOptions {
  @Parameters(
      paramLabel = "DATA",
      description =
          "PATH, NAME=PATH or NAME=jdbc:... A file is a table named after it, a folder gives a"
              + " table for each data file, and a database gives the tables NAME.table.")
  private List<String> data = new ArrayList<>();

  @Option(
      names = "--property",
      paramLabel = "NAME=VALUE",
      description = "One of Calcite's connection properties.")
  private Map<String, String> properties = new LinkedHashMap<>();

  /** What the command was given. Its class must name {@link SettingFlags} as its transformer. */
  public ConnectionRequest request(CommandSpec command) {
    Properties given = new Properties();
    given.putAll(properties);
    for (Setting setting : Setting.values()) {
      String value = command.findOption(setting.key()).getValue();
      if (value != null) {
        if (value.isEmpty() && setting != Setting.DISABLE) {
          throw setting.invalid(value, "the value is empty", null);
        }
        given.setProperty(setting.key(), value);
      }
    }
    ConnectionRequest parsed = ConnectionRequest.parse("", given);
    List<String> all = Stream.concat(data.stream(), parsed.data().stream()).toList();
    return new ConnectionRequest(all, parsed.settings(), parsed.passedThrough());
  }

  /** Gives a command a flag for each setting. */
  public static final class SettingFlags implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      for (Setting setting : Setting.values()) {
        String choices =
            setting.choices().isEmpty()
                ? ""
                : " One of " + String.join(", ", setting.choices()) + ".";
        command.addOption(
            OptionSpec.builder("--" + setting.key())
                .paramLabel(setting.placeholder())
                .description(setting.description() + choices)
                .type(String.class)
                .build());
      }
      return command;
    }
  }
}
