package io.hyperrect.engine.format.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.Magic;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/**
 * A file as a stream of UTF-8, whatever its compression and encoding. Offsets count the bytes of
 * that stream.
 *
 * @param markLength the bytes of the byte-order mark, which the stream leaves out
 */
record TextFile(Path path, boolean gzipped, Charset charset, int markLength) {
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int PROBE_BYTES = 512;

  /** A code that Unicode keeps out of text. */
  private static final char UNDECODABLE = '\uffff';

  /**
   * Recognises gzip and the Unicode encodings. All else passes for UTF-8 until it proves not to.
   */
  static TextFile detect(Path path, Optional<Charset> given) throws IOException {
    boolean gzipped = Magic.startsWith(path, 0x1f, 0x8b);
    byte[] start = new TextFile(path, gzipped, UTF_8, 0).head(PROBE_BYTES);
    ByteOrderMark mark =
        BOMInputStream.builder()
            .setByteArray(start)
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get()
            .getBOM();
    return mark == null
        ? new TextFile(path, gzipped, given.orElseGet(() -> unmarked(start)), 0)
        : new TextFile(path, gzipped, Charset.forName(mark.getCharsetName()), mark.length());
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
    return open(charset.newDecoder());
  }

  private InputStream open(CharsetDecoder decoder) throws IOException {
    return charset.equals(UTF_8)
        ? openStored()
        : ReaderInputStream.builder()
            .setReader(new InputStreamReader(openStored(), decoder))
            .setCharset(UTF_8)
            .get();
  }

  /** The bytes in the file's own encoding. */
  private InputStream openStored() throws IOException {
    InputStream file = Files.newInputStream(path);
    try {
      InputStream bytes = gzipped ? new GZIPInputStream(file, BUFFER_BYTES) : file;
      bytes.skipNBytes(markLength);
      return bytes;
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** The text, with {@link #UNDECODABLE} for bytes that are no character. */
  private BufferedReader openLeniently() throws IOException {
    return new BufferedReader(new InputStreamReader(openStored(), lenientDecoder()));
  }

  private CharsetDecoder lenientDecoder() {
    return charset
        .newDecoder()
        .onMalformedInput(CodingErrorAction.REPLACE)
        .onUnmappableCharacter(CodingErrorAction.REPLACE)
        .replaceWith(String.valueOf(UNDECODABLE));
  }

  byte[] head(int length) throws IOException {
    try (InputStream in = open()) {
      return in.readNBytes(length);
    }
  }

  /** The number of the line that holds the offset. */
  long lineAt(long offset) {
    long line = 1;
    try (InputStream in = new BufferedInputStream(open(lenientDecoder()))) {
      int previous = 0;
      for (long at = 0; at < offset && previous >= 0; at++) {
        int next = in.read();
        line += next == '\r' || (next == '\n' && previous != '\r') ? 1 : 0;
        previous = next;
      }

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
    long soundOverUndecodable = 0;
    try (Reader text = openLeniently()) {
      for (int c = text.read(); c >= 0; c = text.read()) {
        soundOverUndecodable += c == UNDECODABLE ? -1 : c >= 0x80 ? 1 : 0;
      }
    }
    if (utf8WasGiven || markLength > 0 || soundOverUndecodable >= 0) {
      throw undecodable();
    }
    return new TextFile(path, gzipped, Charset.forName("windows-1252"), 0);
  }

  HyperrectException failure(IOException cause) {
    return cause instanceof CharacterCodingException
        ? undecodable()
        : FileErrors.unreadable(path, cause);
  }

  private HyperrectException undecodable() {
    try (BufferedReader text = openLeniently()) {
      long sound = text.lines().takeWhile(line -> line.indexOf(UNDECODABLE) < 0).count();
      return FileErrors.malformed(
          path,
          sound + 1,
          "these bytes are not "
              + charset
              + "; name the file's encoding, as in ?encoding=iso-8859-1");
    } catch (IOException e) {
      return FileErrors.unreadable(path, e);
    } catch (UncheckedIOException e) {
      return FileErrors.unreadable(path, requireNonNull(e.getCause()));
    }
  }
}
