package io.hyperrect.engine.data.codec;

import com.google.common.math.LongMath;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.Numerics;
import io.hyperrect.engine.data.column.ValueRange;
import java.util.Arrays;
import java.util.List;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * The form in which a batch crosses a link. Integers are {@linkplain BitPacking packed}, which
 * costs about as much as copying them. Other columns are as {@link BatchCodec} writes them, and for
 * a slow link deflated too.
 */
public final class PackedCodec {
  private static final int LEAST_ROWS = 16;
  private static final int LEAST_DEFLATED_BYTES = 256;

  /** Deflate cannot do better, so a frame that claims more is damaged. */
  private static final int MOST_RATIO = 1032;

  private static final Form[] FORMS = Form.values();

  /** The ordinals are part of the format. */
  private enum Form {
    PLAIN,
    PACKED,
    DEFLATED
  }

  private PackedCodec() {}

  /** With {@code deflates}, it spends more time to save more bytes. */
  public static void write(Batch batch, boolean deflates, FrameWriter out) {
    out.putInt(batch.rowCount()).putCount(batch.columns().size());
    for (Column column : batch.columns()) {
      boolean integers = column instanceof IntColumn || column instanceof LongColumn;
      if (!(integers && batch.rowCount() >= LEAST_ROWS && writePacked(column, out))) {
        writeOther(new Batch(batch.rowCount(), List.of(column)), deflates, out);
      }
    }
  }

  public static Batch read(FrameReader in) {
    int rows = in.getInt();
    List<Column> columns =
        in.getList(
            () ->
                switch (in.getEnum(FORMS)) {
                  case PLAIN -> BatchCodec.read(in).column(0);
                  case PACKED -> readPacked(rows, in);
                  case DEFLATED -> BatchCodec.decode(inflate(in.getInt(), in.getBytes())).column(0);
                });
    if (rows < 0 || columns.stream().anyMatch(column -> column.size() != rows)) {
      throw FrameReader.corrupt("a batch's columns differ in length");
    }
    return new Batch(rows, columns);
  }

  /** Says whether it did, which it does unless the values lie too far apart. */
  @SuppressWarnings("EnumOrdinal") // A frame carries its format's version.
  private static boolean writePacked(Column column, FrameWriter out) {
    ValueRange range = column.range();
    if (range.min() > range.max() || (range.max() - range.min()) >>> BitPacking.MOST_BITS != 0) {
      return false;
    }
    long[] values = Numerics.unscaled(column);
    boolean[] nulls = column.nulls();
    long[] offsets = new long[values.length];
    long step = 0;
    for (int row = 0; row < offsets.length; row++) {
      // A NULL repeats its neighbour, and so widens no run.
      offsets[row] =
          nulls == null || !nulls[row] ? values[row] - range.min() : offsets[Math.max(0, row - 1)];
      if (step != 1 && (step == 0 || offsets[row] % step != 0)) {
        step = LongMath.gcd(step, offsets[row]);
      }
    }
    // Times are often whole seconds, and amounts whole units.
    for (int row = 0; step > 1 && row < offsets.length; row++) {
      offsets[row] /= step;
    }
    out.putByte(Form.PACKED.ordinal())
        .putByte(column.encoding().ordinal())
        .putInt(Numerics.scale(column))
        .putLong(range.min())
        .putLong(step);
    BatchCodec.writeNulls(nulls, out);
    out.putBytes(BitPacking.pack(offsets));
    return true;
  }

  private static Column readPacked(int rows, FrameReader in) {
    Encoding encoding = in.getEnum(Encoding.values());
    int scale = in.getInt();
    long least = in.getLong();
    long step = in.getLong();
    boolean[] nulls = in.getBoolean() ? BatchCodec.readNulls(rows, in) : null;
    long[] values = BitPacking.unpack(in.getBytes(), rows);
    for (int row = 0; row < rows; row++) {
      values[row] = nulls != null && nulls[row] ? 0 : least + step * values[row];
    }
    if (encoding == Encoding.DECIMAL || encoding == Encoding.LONG) {
      return encoding == Encoding.LONG
          ? LongColumn.of(values, nulls)
          : LongColumn.decimal(scale, values, nulls);
    }
    int[] narrow = new int[rows];
    Arrays.setAll(narrow, row -> (int) values[row]);
    return new IntColumn(encoding, narrow, nulls);
  }

  @SuppressWarnings("EnumOrdinal")
  private static void writeOther(Batch column, boolean deflates, FrameWriter out) {
    if (deflates && column.bytes() >= LEAST_DEFLATED_BYTES) {
      byte[] plain = BatchCodec.encode(column);
      byte[] deflated = new byte[plain.length];
      Deflater deflater = new Deflater(Deflater.BEST_SPEED, true);
      try {
        deflater.setInput(plain);
        deflater.finish();
        int length = deflater.deflate(deflated);
        if (deflater.finished()) {
          out.putByte(Form.DEFLATED.ordinal())
              .putInt(plain.length)
              .putCount(length)
              .putRaw(deflated, 0, length);
          return;
        }
      } finally {
        deflater.end();
      }
    }
    BatchCodec.write(column, out.putByte(Form.PLAIN.ordinal()));
  }

  private static byte[] inflate(int length, byte[] deflated) {
    if (length < 0
        || length > Math.min(FrameWriter.MAX_BYTES, (long) MOST_RATIO * deflated.length)) {
      throw FrameReader.corrupt("a compressed column claims " + length + " bytes");
    }
    byte[] plain = new byte[length];
    Inflater inflater = new Inflater(true);
    try {
      inflater.setInput(deflated);
      if (inflater.inflate(plain) != length) {
        throw new DataFormatException("it is too short");
      }
      return plain;
    } catch (DataFormatException e) {
      throw FrameReader.corrupt("a compressed column cannot be expanded: " + e.getMessage());
    } finally {
      inflater.end();
    }
  }
}
