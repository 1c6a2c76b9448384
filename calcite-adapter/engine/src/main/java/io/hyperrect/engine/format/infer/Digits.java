package io.hyperrect.engine.format.infer;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Reads the commonest cell, a plain whole number, eight digits at a time and without a loop. */
final class Digits {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private Digits() {}

  /**
   * The number, if the text is 1 to 16 digits of which the first is not 0. Otherwise, and at the
   * very end of the array, it is negative.
   */
  static long parse(byte[] bytes, int from, int to) {
    int length = to - from;
    if (length > 2 * Long.BYTES || from + Long.BYTES > bytes.length || bytes[from] == '0') {
      return -1;
    } else if (length <= Long.BYTES) {
      return upToEight(bytes, from, length);
    }
    long high = upToEight(bytes, from, length - Long.BYTES);
    long low = upToEight(bytes, to - Long.BYTES, Long.BYTES);
    return (high | low) < 0 ? -1 : high * 100_000_000 + low;
  }

  private static long upToEight(byte[] bytes, int from, int length) {
    // The shift drops what follows the number, and puts zeros before it.
    long digits =
        ((long) LONGS.get(bytes, from) ^ 0x3030303030303030L)
            << (Byte.SIZE * (Long.BYTES - length));
    if (((digits | (digits + 0x7676767676767676L)) & 0x8080808080808080L) != 0) {
      return -1;
    }
    long pairs = (digits * 10 + (digits >>> 8)) & 0x00ff00ff00ff00ffL;
    long quads = (pairs * 100 + (pairs >>> 16)) & 0x0000ffff0000ffffL;
    return (quads * 10_000 + (quads >>> 32)) & 0xffffffffL;
  }
}
