package io.hyperrect.engine.data.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * Writes one frame, which a {@link FrameReader} reads in the same order.
 *
 * <pre>
 * 'H' 'R' version:u16 length:i32 crc32c:i32 content
 * </pre>
 *
 * <p>The length is the whole frame's, the checksum is the content's, and all is little-endian.
 */
public final class FrameWriter {
  /** The size of the largest frame. */
  public static final int MAX_BYTES = 1 << 28;

  static final short MAGIC = 'H' | ('R' << 8);
  static final short VERSION = 1;
  static final int HEADER_BYTES = 12;

  private byte[] array;
  private ByteBuffer buffer;

  public FrameWriter() {
    this(116);
  }

  FrameWriter(long expectedBytes) {
    array = new byte[(int) Math.min(MAX_BYTES, HEADER_BYTES + expectedBytes)];
    buffer = wrap(array);
    buffer.position(HEADER_BYTES);
  }

  public FrameWriter putBoolean(boolean value) {
    return putByte(value ? 1 : 0);
  }

  public FrameWriter putByte(int value) {
    room(1).put((byte) value);
    return this;
  }

  public FrameWriter putInt(int value) {
    room(Integer.BYTES).putInt(value);
    return this;
  }

  public FrameWriter putLong(long value) {
    room(Long.BYTES).putLong(value);
    return this;
  }

  public FrameWriter putDouble(double value) {
    room(Double.BYTES).putDouble(value);
    return this;
  }

  /** Writes how many things follow, each of which takes at least a byte. */
  public FrameWriter putCount(int count) {
    int rest = count;
    for (; (rest & ~0x7F) != 0; rest >>>= 7) {
      putByte(rest | 0x80);
    }
    return putByte(rest);
  }

  public FrameWriter putBytes(byte[] bytes) {
    return putCount(bytes.length).putRaw(bytes, 0, bytes.length);
  }

  /** Writes some bytes without their count. */
  FrameWriter putRaw(byte[] bytes, int from, int to) {
    room(to - from).put(bytes, from, to - from);
    return this;
  }

  public FrameWriter putInts(int[] values, int count) {
    putCount(count).claim((long) count * Integer.BYTES).asIntBuffer().put(values, 0, count);
    return this;
  }

  /** Writes any string exactly, even one with half a surrogate pair, which UTF-8 cannot hold. */
  public FrameWriter putString(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))) {
        putBoolean(true).putCount(text.length());
        claim(2L * text.length()).asCharBuffer().put(text);
        return this;
      }
    }
    return putBoolean(false).putBytes(text.getBytes(UTF_8));
  }

  /** The frame. Nothing may be written afterwards. */
  public byte[] finish() {
    int length = buffer.position();
    byte[] frame = length == buffer.capacity() ? array : Arrays.copyOf(array, length);
    wrap(frame).putShort(MAGIC).putShort(VERSION).putInt(length).putInt(checksum(frame));
    return frame;
  }

  /** The next bytes of the frame, for the caller to fill. */
  ByteBuffer claim(long bytes) {
    int start = room(bytes).position();
    buffer.position(start + (int) bytes);
    return buffer.slice(start, (int) bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  static ByteBuffer wrap(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  static int checksum(byte[] frame) {
    CRC32C crc = new CRC32C();
    crc.update(frame, HEADER_BYTES, frame.length - HEADER_BYTES);
    return (int) crc.getValue();
  }

  private ByteBuffer room(long bytes) {
    if (buffer.remaining() < bytes) {
      int position = buffer.position();
      if (position + bytes > MAX_BYTES) {
        throw new HyperrectException(
            ErrorCode.LIMIT_EXCEEDED,
            "Rows of more than " + (MAX_BYTES >> 20) + " MiB cannot be sent or spilled at once");
      }
      long capacity = Math.min(MAX_BYTES, Math.max(position + bytes, 2L * position));
      array = Arrays.copyOf(array, (int) capacity);
      buffer = wrap(array);
      buffer.position(position);
    }
    return buffer;
  }
}
