package io.hyperrect.engine.data.codec;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Numbers from 0 up to 2^{@value #MOST_BITS}, in runs of {@value #RUN}. A run has its values, or
 * else the differences between neighbours if those lie closer, as sorted keys' do. Each takes the
 * bits that the run's range needs, and at least one.
 *
 * <pre>
 * run: (differences:1 bits:7) least:varint (value - least)*
 * </pre>
 */
final class BitPacking {
  /** A difference has one more, and with the bits before it in its first byte must fit one load. */
  static final int MOST_BITS = Long.SIZE - Byte.SIZE - 1;

  private static final int RUN = 128;
  private static final int DIFFERENCES = 0x80;
  private static final int MOST_HEAD_BYTES = 11;

  private BitPacking() {}

  static byte[] pack(long[] values) {
    byte[] packed =
        new byte
            [Math.toIntExact(
                Long.BYTES * (values.length + 1L) + MOST_HEAD_BYTES * (values.length / RUN + 1L))];
    ByteBuffer out = FrameWriter.wrap(packed);
    long[] differences = new long[RUN];
    for (int from = 0; from < values.length; from += RUN) {
      int count = Math.min(RUN, values.length - from);
      long previous = from == 0 ? 0 : values[from - 1];
      long low = Long.MAX_VALUE;
      long high = 0;
      long lowStep = Long.MAX_VALUE;
      long highStep = Long.MIN_VALUE;
      for (int i = 0; i < count; i++) {
        long value = values[from + i];
        differences[i] = value - previous;
        previous = value;
        low = Math.min(low, value);
        high = Math.max(high, value);
        lowStep = Math.min(lowStep, differences[i]);
        highStep = Math.max(highStep, differences[i]);
      }
      if (bits(highStep - lowStep) < bits(high - low)) {
        packRun(differences, 0, count, lowStep, DIFFERENCES | bits(highStep - lowStep), out);
      } else {
        packRun(values, from, count, low, bits(high - low), out);
      }
    }
    // With room for a whole word at the last value.
    return Arrays.copyOf(packed, out.position() + Long.BYTES);
  }

  static long[] unpack(byte[] packed, int count) {
    if (count < 0 || count > (long) Byte.SIZE * packed.length) {
      throw FrameReader.corrupt("a packed column has the wrong length");
    }
    ByteBuffer in = FrameWriter.wrap(packed);
    long[] values = new long[count];
    try {
      for (int from = 0; from < count; from += RUN) {
        unpackRun(in, values, from, Math.min(RUN, count - from));
      }
    } catch (IndexOutOfBoundsException | BufferUnderflowException | IllegalArgumentException e) {
      throw FrameReader.corrupt("a packed column ends early");
    }
    return values;
  }

  private static void packRun(
      long[] values, int from, int count, long least, int head, ByteBuffer out) {
    out.put((byte) head);
    long rest = (least << 1) ^ (least >> (Long.SIZE - 1));
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    int place = out.put((byte) rest).position();
    int bits = head & ~DIFFERENCES;
    long pending = 0;
    int filled = 0;
    for (int i = from; i < from + count; i++) {
      pending |= (values[i] - least) << filled;
      out.putLong(place, pending);
      filled += bits;
      place += filled >>> 3;
      pending >>>= filled & ~7;
      filled &= 7;
    }
    out.position(place + (filled > 0 ? 1 : 0));
  }

  private static void unpackRun(ByteBuffer in, long[] values, int from, int count) {
    int head = Byte.toUnsignedInt(in.get());
    int bits = head & ~DIFFERENCES;
    long zigzag = 0;
    for (int shift = 0, next = -1; next < 0; shift += 7) {
      next = in.get();
      zigzag |= (next & 0x7FL) << shift;
    }
    long least = (zigzag >>> 1) ^ -(zigzag & 1);
    long mask = (1L << bits) - 1;
    int start = in.position();
    for (int i = 0, bit = 0; i < count; i++, bit += bits) {
      values[from + i] = least + ((in.getLong(start + (bit >>> 3)) >>> (bit & 7)) & mask);
    }
    in.position(start + (count * bits + 7) / Byte.SIZE);
    for (int i = Math.max(1, from); head != bits && i < from + count; i++) {
      values[i] += values[i - 1];
    }
  }

  private static int bits(long range) {
    return Long.SIZE - Long.numberOfLeadingZeros(range | 1);
  }
}
