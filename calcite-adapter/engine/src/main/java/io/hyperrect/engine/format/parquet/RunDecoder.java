package io.hyperrect.engine.format.parquet;

import java.util.Arrays;

/**
 * Reads Parquet's mix of repeated values and bit-packed runs, many at a call. The library's decoder
 * gives one at a call, and first loads a class for every width.
 */
final class RunDecoder {
  private final byte[] bytes;
  private final int end;
  private final int width;
  private int position;

  /** The values that the current run still has. */
  private long left;

  private boolean packed;
  private int repeated;
  private long bits;
  private int bitCount;

  RunDecoder(byte[] bytes, int from, int end, int width) {
    if (width < 0 || width > Integer.SIZE || from > end || end > bytes.length) {
      throw new IllegalStateException("a page has runs that cannot be");
    }
    this.bytes = bytes;
    this.position = from;
    this.end = end;
    this.width = width;
  }

  void read(int[] target, int from, int to) {
    for (int at = from; at < to; ) {
      if (left == 0) {
        startRun();
      }
      int count = (int) Math.min(left, to - at);
      if (packed) {
        unpack(target, at, at + count);
      } else {
        Arrays.fill(target, at, at + count, repeated);
      }
      at += count;
      left -= count;
      if (position > end) {
        throw new IllegalStateException("a page ends before its last value");
      }
    }
  }

  private void startRun() {
    long header = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = bytes[position++];
      header |= (next & 0x7fL) << shift;
      if (next >= 0) {
        break;
      } else if (shift > Integer.SIZE) {
        throw new IllegalStateException("a run is too long");
      }
    }
    packed = (header & 1) != 0;
    left = packed ? (header >> 1) * Byte.SIZE : header >> 1;
    repeated = 0;
    for (int shift = 0; !packed && shift < width; shift += Byte.SIZE) {
      repeated |= (bytes[position++] & 0xff) << shift;
    }
  }

  private void unpack(int[] target, int from, int to) {
    // Locals stay in registers, where fields would be stored for each value.
    byte[] source = bytes;
    int size = width;
    long mask = (1L << size) - 1;
    long buffer = bits;
    int held = bitCount;
    int next = position;
    for (int at = from; at < to; at++) {
      while (held < size) {
        buffer |= (source[next++] & 0xffL) << held;
        held += Byte.SIZE;
      }
      target[at] = (int) (buffer & mask);
      buffer >>>= size;
      held -= size;
    }
    bits = buffer;
    bitCount = held;
    position = next;
  }
}
