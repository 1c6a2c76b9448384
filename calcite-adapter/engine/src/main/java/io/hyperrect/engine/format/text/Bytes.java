package io.hyperrect.engine.format.text;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Searches in UTF-8 text. A line ends with LF, CR or CR LF. */
final class Bytes {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final long HIGH_BITS = 0x8080808080808080L;

  private Bytes() {}

  static boolean isLineEnd(byte character) {
    return character == '\n' || character == '\r';
  }

  /** Whether a line ends just here; that is, not at the CR of a CR LF. */
  static boolean endsLine(byte[] bytes, int at) {
    return bytes[at] == '\n'
        || (bytes[at] == '\r' && (at + 1 == bytes.length || bytes[at + 1] != '\n'));
  }

  /** Where the character first is, or {@code to}. It tests eight bytes at a time. */
  static int indexOf(byte[] bytes, int from, int to, byte character) {
    long pattern = ONES * character;
    int at = from;
    for (; at + Long.BYTES <= to; at += Long.BYTES) {
      long difference = (long) LONGS.get(bytes, at) ^ pattern;
      long zeros = (difference - ONES) & ~difference & HIGH_BITS;
      if (zeros != 0) {
        return at + Long.numberOfTrailingZeros(zeros) / Byte.SIZE;
      }
    }
    while (at < to && bytes[at] != character) {
      at++;
    }
    return at;
  }

  /**
   * Passes over bytes that are neither the character nor a line end, eight at a time. It may stop
   * early: at another control character, or near the end of the array.
   */
  static int skipPlain(byte[] bytes, int from, byte character) {
    long pattern = ONES * (character & 0xff);
    int at = from;
    for (; at + Long.BYTES <= bytes.length; at += Long.BYTES) {
      long word = (long) LONGS.get(bytes, at);
      long difference = word ^ pattern;
      long stops =
          (((difference - ONES) & ~difference) | ((word - ONES * ('\r' + 1)) & ~word)) & HIGH_BITS;
      if (stops != 0) {
        return at + Long.numberOfTrailingZeros(stops) / Byte.SIZE;
      }
    }
    return at;
  }

  /** Where the text goes on after so many lines. */
  static int afterLines(byte[] bytes, long lines) {
    int at = 0;
    for (long left = lines; left > 0 && at < bytes.length; at++) {
      left -= endsLine(bytes, at) ? 1 : 0;
    }
    return at;
  }

  /** Where the last so many lines that are not blank begin. */
  static int beforeLastLines(byte[] bytes, int length, int lines) {
    int at = length;
    for (int line = 0; line < lines && at > 0; line++) {
      while (at > 0 && bytes[at - 1] >= 0 && bytes[at - 1] <= ' ') {
        at--;
      }
      while (at > 0 && !isLineEnd(bytes[at - 1])) {
        at--;
      }
    }
    return at;
  }
}
