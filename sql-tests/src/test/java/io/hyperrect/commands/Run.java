package io.hyperrect.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.shell.Main;
import io.hyperrect.shell.Streams;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Map;
import java.util.function.IntPredicate;

/** What a command line printed and returned, run in this process. */
public record Run(int exit, String out, String err) {
  public static Run of(String... arguments) {
    return with("", descriptor -> false, arguments);
  }

  static Run with(String input, IntPredicate isTerminal, String... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    StringWriter err = new StringWriter();
    Streams streams =
        new Streams(
            new ByteArrayInputStream(input.getBytes(UTF_8)),
            out,
            new PrintWriter(err),
            isTerminal,
            Map.of());
    int exit = Main.run(streams, arguments);
    return new Run(exit, out.toString(UTF_8), err.toString());
  }
}
