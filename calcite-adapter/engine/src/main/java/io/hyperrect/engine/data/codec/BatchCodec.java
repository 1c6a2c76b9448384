package io.hyperrect.engine.data.codec;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.jspecify.annotations.Nullable;

/**
 * The binary form of a batch. A primitive value takes the bytes that the load model charges for it.
 *
 * <pre>
 * batch:     rows:i32 count column*
 * column:    encoding:u8 (primitive | layout:u8 (value* | text))
 * primitive: hasNulls:u8 [a bit for each row] [scale:i32] values of the encoding's width
 * </pre>
 */
public final class BatchCodec {
  private static final Encoding[] ENCODINGS = Encoding.values();
  private static final Layout[] LAYOUTS = Layout.values();

  /** The classes of column that hold objects. The ordinals are part of the format. */
  private enum Layout {
    BOXED,
    TEXT
  }

  private BatchCodec() {}

  /** Whether the type's values have a binary form. ANY, for one, may hold any object. */
  public static boolean canEncode(RelDataType type) {
    if (type instanceof RelDataTypeFactoryImpl.JavaType java) {
      return ValueCodec.knows(Primitive.box(java.getJavaClass()));
    }
    return switch (type.getSqlTypeName()) {
      case ROW -> type.getFieldList().stream().allMatch(field -> canEncode(field.getType()));
      case ARRAY, MULTISET -> canEncode(requireNonNull(type.getComponentType()));
      case MAP ->
          canEncode(requireNonNull(type.getKeyType()))
              && canEncode(requireNonNull(type.getValueType()));
      case ANY,
          OTHER,
          VARIANT,
          SYMBOL,
          CURSOR,
          COLUMN_LIST,
          DYNAMIC_STAR,
          DISTINCT,
          STRUCTURED,
          SARG,
          FUNCTION,
          MEASURE,
          UNKNOWN ->
          false;
      default -> true;
    };
  }

  /** Whether every value has a binary form. It takes a pass over the columns of objects. */
  public static boolean canEncode(Batch batch) {
    return batch.columns().stream()
        .allMatch(
            column ->
                !(column instanceof ObjectColumn objects)
                    || Arrays.stream(objects.values()).allMatch(ValueCodec::canEncode));
  }

  /** The batch in slices of at most so many {@link Batch#bytes}, or else of one row. */
  public static List<Batch> split(Batch batch, long maxBytes) {
    long bytes = batch.bytes();
    if (bytes <= maxBytes || batch.rowCount() <= 1) {
      return List.of(batch);
    }
    int step = (int) Math.max(1, (double) batch.rowCount() * maxBytes / bytes);
    List<Batch> slices = new ArrayList<>();
    for (long from = 0; from < batch.rowCount(); from += step) {
      Batch slice = batch.slice((int) from, (int) Math.min(batch.rowCount(), from + step));
      slices.addAll(split(slice, maxBytes));
    }
    return slices;
  }

  /**
   * A frame that holds the batch.
   *
   * @throws HyperrectException with {@link ErrorCode#NOT_SUPPORTED} unless {@link
   *     #canEncode(Batch)}, or {@link ErrorCode#LIMIT_EXCEEDED} past {@link FrameWriter#MAX_BYTES}
   */
  public static byte[] encode(Batch batch) {
    long expected = Integer.BYTES + 1;
    for (Column column : batch.columns()) {
      expected += 2 + (column.encoding() == Encoding.OBJECT ? 8L * column.size() : column.bytes());
    }
    FrameWriter out = new FrameWriter(expected);
    write(batch, out);
    return out.finish();
  }

  /**
   * The batch in a frame.
   *
   * @throws HyperrectException with {@link ErrorCode#CORRUPT_DATA} if the frame is damaged
   */
  public static Batch decode(byte[] frame) {
    FrameReader in = new FrameReader(frame);
    Batch batch = read(in);
    in.finish();
    return batch;
  }

  /** Writes a batch as a part of a larger frame. */
  @SuppressWarnings("EnumOrdinal")
  public static void write(Batch batch, FrameWriter out) {
    out.putInt(batch.rowCount()).putCount(batch.columns().size());
    for (Column column : batch.columns()) {
      out.putByte(column.encoding().ordinal());
      if (column instanceof TextColumn text) {
        TextCodec.write(text, out.putByte(Layout.TEXT.ordinal()));
      } else if (column instanceof ObjectColumn objects) {
        out.putByte(Layout.BOXED.ordinal());
        for (Object value : objects.values()) {
          ValueCodec.write(value, out);
        }
      } else {
        writeNulls(column.nulls(), out);
        writePrimitives(column, out);
      }
    }
  }

  /** Reads what {@link #write} wrote. */
  public static Batch read(FrameReader in) {
    int rows = in.getInt();
    if (rows < 0) {
      throw FrameReader.corrupt("a batch has " + rows + " rows");
    }
    return new Batch(rows, in.getList(() -> readColumn(rows, in)));
  }

  static void writeNulls(boolean @Nullable [] nulls, FrameWriter out) {
    out.putBoolean(nulls != null);
    if (nulls != null) {
      byte[] bits = new byte[(nulls.length + 7) >>> 3];
      for (int row = 0; row < nulls.length; row++) {
        bits[row >>> 3] |= (byte) (nulls[row] ? 1 << (row & 7) : 0);
      }
      out.claim(bits.length).put(bits);
    }
  }

  private static void writePrimitives(Column column, FrameWriter out) {
    if (column.encoding() == Encoding.DECIMAL) {
      out.putInt(((LongColumn) column).scale());
    }
    ByteBuffer target = out.claim(column.bytes());
    switch (column.encoding()) {
      case BOOLEAN, BYTE -> {
        for (int value : ((IntColumn) column).values()) {
          target.put((byte) value);
        }
      }
      case SHORT -> {
        for (int value : ((IntColumn) column).values()) {
          target.putShort((short) value);
        }
      }
      case INT -> target.asIntBuffer().put(((IntColumn) column).values());
      case LONG, DECIMAL -> target.asLongBuffer().put(((LongColumn) column).values());
      case FLOAT -> {
        for (double value : ((DoubleColumn) column).values()) {
          target.putFloat((float) value);
        }
      }
      case DOUBLE -> target.asDoubleBuffer().put(((DoubleColumn) column).values());
      case OBJECT -> throw new AssertionError(column);
    }
  }

  private static Column readColumn(int rows, FrameReader in) {
    Encoding encoding = in.getEnum(ENCODINGS);
    in.expect(rows);
    if (encoding == Encoding.OBJECT) {
      if (in.getEnum(LAYOUTS) == Layout.TEXT) {
        return TextCodec.read(rows, in);
      }
      @Nullable Object[] values = new Object[rows];
      for (int row = 0; row < rows; row++) {
        values[row] = ValueCodec.read(in);
      }
      return new ObjectColumn(values);
    }
    boolean[] nulls = in.getBoolean() ? readNulls(rows, in) : null;
    return switch (encoding) {
      case LONG -> LongColumn.of(readLongs(rows, in), nulls);
      case DECIMAL -> LongColumn.decimal(in.getInt(), readLongs(rows, in), nulls);
      case FLOAT, DOUBLE -> new DoubleColumn(encoding, readDoubles(encoding, rows, in), nulls);
      default -> new IntColumn(encoding, readInts(encoding, rows, in), nulls);
    };
  }

  static boolean[] readNulls(int rows, FrameReader in) {
    ByteBuffer bits = in.take((rows + 7L) >>> 3);
    boolean[] nulls = new boolean[rows];
    for (int row = 0; row < rows; row++) {
      nulls[row] = (bits.get(row >>> 3) & (1 << (row & 7))) != 0;
    }
    return nulls;
  }

  private static int[] readInts(Encoding encoding, int rows, FrameReader in) {
    int width = encoding == Encoding.INT ? 4 : encoding == Encoding.SHORT ? 2 : 1;
    ByteBuffer source = in.take((long) width * rows);
    int[] values = new int[rows];
    if (width == 4) {
      source.asIntBuffer().get(values);
    } else {
      for (int row = 0; row < rows; row++) {
        values[row] = width == 2 ? source.getShort() : source.get();
      }
    }
    return values;
  }

  private static long[] readLongs(int rows, FrameReader in) {
    ByteBuffer source = in.take((long) Long.BYTES * rows);
    long[] values = new long[rows];
    source.asLongBuffer().get(values);
    return values;
  }

  private static double[] readDoubles(Encoding encoding, int rows, FrameReader in) {
    ByteBuffer source = in.take((encoding == Encoding.FLOAT ? 4L : 8L) * rows);
    double[] values = new double[rows];
    if (encoding == Encoding.FLOAT) {
      for (int row = 0; row < rows; row++) {
        values[row] = source.getFloat();
      }
    } else {
      source.asDoubleBuffer().get(values);
    }
    return values;
  }
}
