package io.hyperrect.shell.plan;

import io.hyperrect.model.Machines;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** What the plan commands share. They read no data, so any bad input is wrong usage. */
final class Usage {
  private Usage() {}

  /** Does the work and prints its result. A refusal by the model becomes a usage error. */
  static void print(CommandSpec command, Supplier<String> work) {
    try {
      command.commandLine().getOut().print(work.get());
    } catch (IllegalArgumentException e) {
      throw new ParameterException(command.commandLine(), e.getMessage(), e);
    }
    command.commandLine().getOut().flush();
  }

  /** Machines as the {@code machines} setting gives them: weights, or a file. */
  static Machines machines(String value) {
    try {
      return value.endsWith(".json")
          ? Machines.fromJson(Files.readString(Path.of(value)))
          : Machines.parse(value);
    } catch (IOException e) {
      throw new IllegalArgumentException("cannot read " + value, e);
    }
  }
}
