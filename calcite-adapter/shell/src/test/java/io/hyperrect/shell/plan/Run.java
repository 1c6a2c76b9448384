package io.hyperrect.shell.plan;

import static org.assertj.core.api.Assertions.assertThat;

import io.hyperrect.shell.Main;
import io.hyperrect.shell.Streams;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Map;

/** One run of the command. */
record Run(int exitCode, String out, String err) {
  static Run of(String... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    StringWriter err = new StringWriter();
    Streams streams =
        new Streams(
            new ByteArrayInputStream(new byte[0]),
            out,
            new PrintWriter(err),
            descriptor -> false,
            Map.of());
    int exitCode = Main.run(streams, arguments);
    return new Run(exitCode, out.toString(StandardCharsets.UTF_8), err.toString());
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
