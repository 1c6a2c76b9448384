package io.hyperrect.engine.file.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.Magic;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPInputStream;

/**
 * A file as a stream of UTF-8, whatever its compression and encoding. Offsets count the bytes of
 * that stream.
 *
 * @param markLength the bytes of the byte-order mark, which the stream leaves out
 */
record TextFile(Path path, boolean gzipped, Charset charset, int markLength) {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int PROBE_BYTES = 512;

  /**
   * Recognises gzip and the Unicode encodings. All else passes for UTF-8 until it proves not to.
   */
  static TextFile detect(Path path, Optional<Charset> given) throws IOException {
    boolean gzipped = Magic.startsWith(path, 0x1f, 0x8b);
    byte[] start = new TextFile(path, gzipped, UTF_8, 0).head(PROBE_BYTES);
    for (String name : List.of("UTF-8", "UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE")) {
      Charset charset = Charset.forName(name);
      byte[] mark = "\ufeff".getBytes(charset);
      if (start.length >= mark.length
          && Arrays.equals(start, 0, mark.length, mark, 0, mark.length)) {
        return new TextFile(path, gzipped, charset, mark.length);
      }
    }
    return new TextFile(path, gzipped, given.orElseGet(() -> unmarked(start)), 0);
  }

  /** UTF-16 shows in the zero half of separators, digits and line ends. */
  private static Charset unmarked(byte[] start) {
    int[] zeros = new int[2];
    for (int i = 0; i < start.length; i++) {
      zeros[i % 2] += start[i] == 0 ? 1 : 0;
    }
    int most = Math.max(zeros[0], zeros[1]);
    if (most <= start.length / 4 || Math.min(zeros[0], zeros[1]) > most / 8) {
      return UTF_8;
    }
    return zeros[1] == most ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_16BE;
  }

  /** Whether reading can start anywhere, without decoding all that comes before. */
  boolean isSeekable() {
    return !gzipped && charset.equals(UTF_8);
  }

  InputStream open() throws IOException {
    InputStream file = Files.newInputStream(path);
    try {
      InputStream bytes = gzipped ? new GZIPInputStream(file, BUFFER_BYTES) : file;
      bytes.skipNBytes(markLength);
      return charset.equals(UTF_8) ? bytes : new Transcoder(bytes, charset);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  byte[] head(int length) throws IOException {
    try (InputStream in = open()) {
      return in.readNBytes(length);
    }
  }

  /** The number of the line that holds the offset, or that of the first undecodable one. */
  long lineAt(long offset) {
    long line = 1;
    try (InputStream in = new BufferedInputStream(open())) {
      int previous = 0;
      for (long at = 0; at < offset && previous >= 0; at++) {
        int next = in.read();
        line += next == '\r' || (next == '\n' && previous != '\r') ? 1 : 0;
        previous = next;
      }
    } catch (CharacterCodingException e) {
      return line;
    } catch (IOException e) {
      throw FileErrors.unreadable(path, e);
    }
    return line;
  }

  /**
   * The same file as Windows-1252, now that it has proved not to be UTF-8. Fails if it is mostly
   * UTF-8 after all, since either reading would garble some of it.
   */
  TextFile asWindows1252(boolean utf8WasGiven) throws IOException {
    long wellFormed = 0;
    long illFormed = 0;
    long firstFault = 0;
    try (InputStream in = new BufferedInputStream(open())) {
      byte[] sequence = new byte[4];
      long at = 0;
      for (int lead = in.read(); lead >= 0; lead = in.read(), at++) {
        if (lead < 0x80) {
          continue;
        }
        int length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
        sequence[0] = (byte) lead;
        in.mark(sequence.length);
        if (in.readNBytes(sequence, 1, length - 1) == length - 1
            && Utf8.isWellFormed(sequence, 0, length)) {
          wellFormed++;
          at += length - 1;
        } else {
          in.reset();
          firstFault = illFormed++ == 0 ? at : firstFault;
        }
      }
    }
    if (utf8WasGiven || markLength > 0 || wellFormed >= illFormed) {
      throw undecodable(firstFault);
    }
    return new TextFile(path, gzipped, Charset.forName("windows-1252"), 0);
  }

  HyperrectException failure(IOException cause) {
    return cause instanceof CharacterCodingException
        ? undecodable(Long.MAX_VALUE)
        : FileErrors.unreadable(path, cause);
  }

  private HyperrectException undecodable(long offset) {
    return FileErrors.malformed(
        path,
        lineAt(offset),
        "these bytes are not "
            + charset
            + "; name the file's encoding, as in ?encoding=iso-8859-1");
  }
}
