package io.hyperrect.shell.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.CharStreams;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.input.BOMInputStream;

/** Reads UTF-8 strictly, without the byte-order mark that some editors put before it. */
public final class TextInput {
  private TextInput() {}

  public static String read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in);
    }
  }

  public static String read(InputStream in) throws IOException {
    return CharStreams.toString(
        new InputStreamReader(
            BOMInputStream.builder().setInputStream(in).get(), UTF_8.newDecoder()));
  }
}
