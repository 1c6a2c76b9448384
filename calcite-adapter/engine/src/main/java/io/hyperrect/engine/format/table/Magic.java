package io.hyperrect.engine.format.table;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;

/** Recognises a format by the first bytes of a file. */
public final class Magic {
  private Magic() {}

  public static boolean startsWith(Path file, int... expected) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] start = in.readNBytes(expected.length);
      return start.length == expected.length
          && IntStream.range(0, start.length).allMatch(i -> start[i] == (byte) expected[i]);
    }
  }
}
