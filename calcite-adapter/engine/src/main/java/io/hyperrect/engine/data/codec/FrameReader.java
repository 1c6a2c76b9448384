package io.hyperrect.engine.data.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Reads what a {@link FrameWriter} wrote. Damage is a {@link HyperrectException} with {@link
 * ErrorCode#CORRUPT_DATA}. No count is believed beyond the bytes that are left, so what reading
 * allocates is in proportion to the frame.
 */
public final class FrameReader {
  private final ByteBuffer buffer;
  private final byte[] frame;

  /** Checks the frame's version, length and checksum. */
  public FrameReader(byte[] frame) {
    this.frame = frame;
    this.buffer = FrameWriter.wrap(frame);
    if (frame.length < FrameWriter.HEADER_BYTES || buffer.getShort() != FrameWriter.MAGIC) {
      throw corrupt("it does not start as hyperrect's data does");
    }
    int version = buffer.getShort();
    if (version != FrameWriter.VERSION) {
      throw corrupt("its format has version " + version + ", not " + FrameWriter.VERSION);
    }
    int length = buffer.getInt();
    if (length > FrameWriter.MAX_BYTES) {
      throw corrupt("it claims " + length + " bytes, and the limit is " + FrameWriter.MAX_BYTES);
    }
    if (length != frame.length) {
      throw corrupt("it has " + frame.length + " bytes in place of " + length);
    }
    if (buffer.getInt() != FrameWriter.checksum(frame)) {
      throw corrupt("its checksum is wrong");
    }
  }

  /** The error for content that makes no sense. */
  public static HyperrectException corrupt(String reason) {
    return new HyperrectException(ErrorCode.CORRUPT_DATA, "Damaged data was refused: " + reason);
  }

  public boolean getBoolean() {
    return getByte() != 0;
  }

  public byte getByte() {
    return need(1).get();
  }

  public int getInt() {
    return need(Integer.BYTES).getInt();
  }

  public long getLong() {
    return need(Long.BYTES).getLong();
  }

  public double getDouble() {
    return need(Double.BYTES).getDouble();
  }

  /** How many things follow: no more than there are bytes left. */
  public int getCount() {
    long count = getVarint();
    expect(count);
    return (int) count;
  }

  /** What was written as a count, though nothing need follow it. */
  long getVarint() {
    long value = 0;
    for (int shift = 0; shift < Integer.SIZE; shift += 7) {
      byte next = getByte();
      value |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw corrupt("a count is too long");
  }

  /** A count, and as many elements. */
  public <T> List<T> getList(Supplier<T> element) {
    List<T> elements = new ArrayList<>();
    for (int left = getCount(); left > 0; left--) {
      elements.add(element.get());
    }
    return elements;
  }

  /** The constant whose ordinal was written as a byte. */
  public <T extends Enum<T>> T getEnum(T[] constants) {
    int ordinal = getByte();
    if (ordinal < 0 || ordinal >= constants.length) {
      throw corrupt("it has the unknown tag " + ordinal);
    }
    return constants[ordinal];
  }

  public byte[] getBytes() {
    byte[] bytes = new byte[getCount()];
    buffer.get(bytes);
    return bytes;
  }

  public int[] getInts() {
    int count = getCount();
    ByteBuffer bytes = take((long) count * Integer.BYTES);
    int[] values = new int[count];
    bytes.asIntBuffer().get(values);
    return values;
  }

  public String getString() {
    boolean wide = getBoolean();
    int length = getCount();
    if (wide) {
      return take(2L * length).asCharBuffer().toString();
    }
    int start = buffer.position();
    buffer.position(start + length);
    return new String(frame, start, length, UTF_8);
  }

  /** Checks that all has been read. */
  public void finish() {
    if (buffer.hasRemaining()) {
      throw corrupt("it goes on for " + buffer.remaining() + " bytes after its end");
    }
  }

  /** The next bytes of the frame. */
  ByteBuffer take(long bytes) {
    int start = need(bytes).position();
    buffer.position(start + (int) bytes);
    return buffer.slice(start, (int) bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Passes over the next bytes, and returns where they are in the {@link #frame}. */
  int skip(long bytes) {
    int start = need(bytes).position();
    buffer.position(start + (int) bytes);
    return start;
  }

  byte[] frame() {
    return frame;
  }

  /** Checks that so many bytes are left. */
  void expect(long bytes) {
    if (bytes > buffer.remaining()) {
      throw corrupt("it needs " + bytes + " more bytes, and has " + buffer.remaining());
    }
  }

  private ByteBuffer need(long bytes) {
    expect(bytes);
    return buffer;
  }
}
