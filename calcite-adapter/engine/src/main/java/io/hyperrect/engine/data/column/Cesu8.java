package io.hyperrect.engine.data.column;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * The bytes of text. CESU-8 is UTF-8 applied to each UTF-16 unit by itself, so it differs from
 * UTF-8 only beyond U+FFFF. In return its bytes sort as Java's strings do, each unit has one first
 * byte, and half a surrogate pair can be held.
 */
public final class Cesu8 {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long HIGH_BITS = 0x8080808080808080L;
  private static final long LOW_BITS = 0x0101010101010101L;
  private static final long MULTIPLIER = 0xD6E8FEB86659FD93L;

  private Cesu8() {}

  public static byte[] encode(String text) {
    int length = text.length();
    for (int i = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      length = Math.addExact(length, unit < 0x80 ? 0 : unit < 0x800 ? 1 : 2);
    }
    if (length == text.length()) {
      return text.getBytes(ISO_8859_1);
    }
    byte[] bytes = new byte[length];
    for (int i = 0, at = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (unit < 0x80) {
        bytes[at++] = (byte) unit;
        continue;
      } else if (unit < 0x800) {
        bytes[at++] = (byte) (0xC0 | unit >> 6);
      } else {
        bytes[at++] = (byte) (0xE0 | unit >> 12);
        bytes[at++] = (byte) (0x80 | (unit >> 6 & 0x3F));
      }
      bytes[at++] = (byte) (0x80 | (unit & 0x3F));
    }
    return bytes;
  }

  public static String decode(byte[] bytes, int from, int to) {
    if (isAscii(bytes, from, to)) {
      return new String(bytes, from, to - from, ISO_8859_1);
    }
    char[] units = new char[to - from];
    int count = 0;
    for (int at = from; at < to; ) {
      int first = bytes[at++];
      int unit = first >= 0 ? first : first & 0x1F;
      for (; at < to && isContinuation(bytes[at]); at++) {
        unit = unit << 6 | (bytes[at] & 0x3F);
      }
      units[count++] = (char) unit;
    }
    return new String(units, 0, count);
  }

  public static boolean isAscii(byte[] bytes, int from, int to) {
    long all = 0;
    int at = from;
    for (; at + Long.BYTES <= to; at += Long.BYTES) {
      all |= word(bytes, at);
    }
    return ((all | tail(bytes, at, to)) & HIGH_BITS) == 0;
  }

  /** Whether the bytes are sound UTF-8 with no character beyond U+FFFF, and so CESU-8 too. */
  static boolean isPlainUtf8(byte[] bytes, int from, int to) {
    for (int at = isAscii(bytes, from, to) ? to : from; at < to; ) {
      int first = bytes[at++] & 0xFF;
      if (first < 0x80) {
        continue;
      } else if (first < 0xC2 || first > 0xEF || at == to || !isContinuation(bytes[at])) {
        return false;
      }
      int second = bytes[at++] & 0xFF;
      if ((first == 0xE0 && second < 0xA0) || (first == 0xED && second >= 0xA0)) {
        return false;
      } else if (first >= 0xE0 && (at == to || !isContinuation(bytes[at++]))) {
        return false;
      }
    }
    return true;
  }

  /** Writes some ASCII in one case, a word at a time. The target has a word to spare. */
  public static void changeCase(byte[] bytes, int from, int to, boolean upper, byte[] target) {
    long first = (0x80 - (upper ? 'a' : 'A')) * LOW_BITS;
    long last = (0x7F - (upper ? 'z' : 'Z')) * LOW_BITS;
    for (int at = from; at < to; at += Long.BYTES) {
      long word = at + Long.BYTES <= to ? word(bytes, at) : tail(bytes, at, to);
      // A byte's high bit is set by the first sum from the first letter on, and by the second past
      // the last.
      long letters = (word + first) & ~(word + last) & HIGH_BITS;
      WORDS.set(target, at - from, word ^ (letters >>> 2));
    }
  }

  /** The number of UTF-16 units. */
  public static int length(byte[] bytes, int from, int to) {
    int length = to - from;
    for (int at = from; at < to; at += Long.BYTES) {
      long word = at + Long.BYTES <= to ? word(bytes, at) : tail(bytes, at, to);
      length -= Long.bitCount(word & ~(word << 1) & HIGH_BITS);
    }
    return length;
  }

  /** The place after so many units, or {@code to} if there are fewer. */
  public static int skip(byte[] bytes, int from, int to, long units) {
    int at = from;
    for (long left = units; left > 0 && at < to; left--) {
      do {
        at++;
      } while (at < to && isContinuation(bytes[at]));
    }
    return at;
  }

  /** The place after a character, which may be a pair of surrogates. */
  public static int skipCharacter(byte[] bytes, int from, int to) {
    int next = skip(bytes, from, to, 1);
    boolean pair = next < to && isSurrogate(bytes, from, 0xA0) && isSurrogate(bytes, next, 0xB0);
    return pair ? skip(bytes, next, to, 1) : next;
  }

  /**
   * The first place at which the bytes from {@code start} to {@code end} of a part occur, or -1.
   */
  public static int indexOf(byte[] bytes, int from, int to, byte[] part, int start, int end) {
    int length = end - start;
    if (length == 0) {
      return from;
    }
    long firsts = (part[start] & 0xFF) * LOW_BITS;
    long lasts = (part[end - 1] & 0xFF) * LOW_BITS;
    int last = to - length;
    int at = from;
    // Eight places at once are tested for the part's first and last byte.
    for (; at <= last && at + length - 1 + Long.BYTES <= bytes.length; at += Long.BYTES) {
      long differences = (word(bytes, at) ^ firsts) | (word(bytes, at + length - 1) ^ lasts);
      long zeros = (differences - LOW_BITS) & ~differences & HIGH_BITS;
      for (; zeros != 0; zeros &= zeros - 1) {
        int place = at + (Long.numberOfTrailingZeros(zeros) >>> 3);
        if (place <= last && equal(bytes, place, part, start, length)) {
          return place;
        }
      }
    }
    for (; at <= last; at++) {
      if (equal(bytes, at, part, start, length)) {
        return at;
      }
    }
    return -1;
  }

  /** Whether two runs of so many bytes are the same. */
  public static boolean equal(byte[] a, int aFrom, byte[] b, int bFrom, int length) {
    int i = 0;
    for (; i + Long.BYTES <= length; i += Long.BYTES) {
      if (word(a, aFrom + i) != word(b, bFrom + i)) {
        return false;
      }
    }
    return tail(a, aFrom + i, aFrom + length) == tail(b, bFrom + i, bFrom + length);
  }

  /** A hash that is the same in every process. */
  public static int hash(byte[] bytes, int from, int to) {
    long hash = (to - from + 1) * MULTIPLIER;
    int at = from;
    for (; at + Long.BYTES <= to; at += Long.BYTES) {
      hash = (hash ^ word(bytes, at)) * MULTIPLIER;
      hash ^= hash >>> 29;
    }
    hash = (hash ^ tail(bytes, at, to)) * MULTIPLIER;
    return (int) (((hash ^ (hash >>> 32)) * MULTIPLIER) >>> 32);
  }

  /** The first eight bytes, padded with zeros, as a number that sorts unsigned as they do. */
  static long prefix(byte[] bytes, int from, int to) {
    return Long.reverseBytes(to - from >= Long.BYTES ? word(bytes, from) : tail(bytes, from, to));
  }

  private static boolean isSurrogate(byte[] bytes, int at, int half) {
    return bytes[at] == (byte) 0xED && (bytes[at + 1] & 0xF0) == half;
  }

  private static boolean isContinuation(byte value) {
    return (value & 0xC0) == 0x80;
  }

  private static long word(byte[] bytes, int at) {
    return (long) WORDS.get(bytes, at);
  }

  /** Fewer than eight bytes as a word. One load and a mask beat a loop of unknown length. */
  private static long tail(byte[] bytes, int from, int to) {
    if (from + Long.BYTES <= bytes.length) {
      return word(bytes, from) & ((1L << (Byte.SIZE * (to - from))) - 1);
    }
    long word = 0;
    for (int at = to - 1; at >= from; at--) {
      word = word << Byte.SIZE | (bytes[at] & 0xFF);
    }
    return word;
  }
}
