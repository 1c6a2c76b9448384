package io.hyperrect.shell.cluster;

import java.util.function.Function;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** Turns a bad value of a flag into an error of usage. */
record Flags(CommandSpec command) {
  /** The parser tells of a bad value with an {@link IllegalArgumentException}. */
  <T> T parse(String flag, String value, Function<String, T> parser) {
    try {
      return parser.apply(value);
    } catch (IllegalArgumentException e) {
      throw new ParameterException(
          command.commandLine(), "Bad " + flag + " '" + value + "': " + e.getMessage(), e);
    }
  }

  ParameterException usage(String message) {
    return new ParameterException(command.commandLine(), message);
  }
}
