package io.hyperrect.shell.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import picocli.CommandLine;

/** One run of the command. */
record Run(int exitCode, String out, String err) {
  static Run of(String... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        new CommandLine(new PlanCommand())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(Arrays.copyOfRange(arguments, 1, arguments.length));
    return new Run(exitCode, out.toString(), err.toString());
  }

  /** The result of a run that must have succeeded. */
  String output() {
    assertThat(exitCode).as(err).isZero();
    return out;
  }

  /** The message of a run that must have been refused as wrong usage. */
  String refusal() {
    assertThat(exitCode).as(err).isEqualTo(2);
    assertThat(out).isEmpty();
    return err;
  }
}
