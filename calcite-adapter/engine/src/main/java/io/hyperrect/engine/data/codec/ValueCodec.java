package io.hyperrect.engine.data.codec;

import static java.util.Objects.requireNonNull;

import io.hyperrect.engine.data.time.Interval;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.runtime.FlatLists;
import org.joou.UByte;
import org.joou.UInteger;
import org.joou.ULong;
import org.joou.UShort;
import org.jspecify.annotations.Nullable;
import org.locationtech.jts.geom.Geometry;
import org.locationtech.jts.geom.LinearRing;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKBReader;
import org.locationtech.jts.io.WKBWriter;

/** One boxed value of Calcite's rows, as a tag and its content. It comes back in its own class. */
public final class ValueCodec {
  private static final int MAX_DEPTH = 64;
  private static final Tag[] TAGS = Tag.values();

  /** The ordinals are part of the format. */
  private enum Tag {
    NULL,
    STRING,
    BOOLEAN,
    BYTE,
    SHORT,
    INT,
    LONG,
    FLOAT,
    DOUBLE,
    CHARACTER,
    SMALL_DECIMAL,
    DECIMAL,
    BIG_INTEGER,
    BINARY,
    BYTES,
    UUID,
    UNSIGNED_BYTE,
    UNSIGNED_SHORT,
    UNSIGNED_INT,
    UNSIGNED_LONG,
    ROW,
    LIST,
    COMPARABLE_LIST,
    MAP,
    GEOMETRY,
    INTERVAL
  }

  private static final Map<Class<?>, Tag> TAGS_BY_CLASS =
      Map.ofEntries(
          Map.entry(Boolean.class, Tag.BOOLEAN),
          Map.entry(Byte.class, Tag.BYTE),
          Map.entry(Short.class, Tag.SHORT),
          Map.entry(Integer.class, Tag.INT),
          Map.entry(Long.class, Tag.LONG),
          Map.entry(Float.class, Tag.FLOAT),
          Map.entry(Double.class, Tag.DOUBLE),
          Map.entry(Character.class, Tag.CHARACTER),
          Map.entry(BigInteger.class, Tag.BIG_INTEGER),
          Map.entry(ByteString.class, Tag.BINARY),
          Map.entry(byte[].class, Tag.BYTES),
          Map.entry(UUID.class, Tag.UUID),
          Map.entry(Interval.class, Tag.INTERVAL),
          Map.entry(UByte.class, Tag.UNSIGNED_BYTE),
          Map.entry(UShort.class, Tag.UNSIGNED_SHORT),
          Map.entry(UInteger.class, Tag.UNSIGNED_INT),
          Map.entry(ULong.class, Tag.UNSIGNED_LONG),
          Map.entry(Object[].class, Tag.ROW));

  private ValueCodec() {}

  public static boolean canEncode(@Nullable Object value) {
    return canEncode(value, 0);
  }

  /**
   * Writes a value.
   *
   * @throws HyperrectException with {@link ErrorCode#NOT_SUPPORTED} unless {@link #canEncode}
   */
  public static void write(@Nullable Object value, FrameWriter out) {
    write(value, out, 0);
  }

  public static @Nullable Object read(FrameReader in) {
    return read(in, 0);
  }

  static boolean knows(Class<?> type) {
    return type == String.class || type == BigDecimal.class || TAGS_BY_CLASS.containsKey(type);
  }

  private static boolean canEncode(@Nullable Object value, int depth) {
    Tag tag = tagOf(value, depth);
    if (tag == null) {
      return false;
    }
    return switch (tag) {
      case ROW, LIST, COMPARABLE_LIST, MAP ->
          parts(requireNonNull(value)).stream().allMatch(part -> canEncode(part, depth + 1));
      default -> true;
    };
  }

  private static @Nullable Tag tagOf(@Nullable Object value, int depth) {
    if (depth > MAX_DEPTH) {
      return null;
    } else if (value == null) {
      return Tag.NULL;
    } else if (value instanceof String) {
      return Tag.STRING;
    } else if (value instanceof BigDecimal decimal) {
      return decimal.precision() <= 18 && decimal.scale() == (byte) decimal.scale()
          ? Tag.SMALL_DECIMAL
          : Tag.DECIMAL;
    }
    Tag exact = TAGS_BY_CLASS.get(value.getClass());
    if (exact != null) {
      return exact;
    } else if (value instanceof List<?>) {
      return value instanceof Comparable<?> ? Tag.COMPARABLE_LIST : Tag.LIST;
    } else if (value instanceof Map<?, ?>) {
      return Tag.MAP;
    }
    return value instanceof Geometry geometry && Geometries.canEncode(geometry)
        ? Tag.GEOMETRY
        : null;
  }

  /** A row's fields, a list's elements, or a map's keys and values in turn. */
  private static Collection<?> parts(Object value) {
    if (value instanceof Map<?, ?> map) {
      List<@Nullable Object> parts = new ArrayList<>();
      map.forEach(
          (key, mapped) -> {
            parts.add(key);
            parts.add(mapped);
          });
      return parts;
    }
    return value instanceof Object[] fields ? Arrays.asList(fields) : (List<?>) value;
  }

  @SuppressWarnings("EnumOrdinal")
  private static void write(@Nullable Object value, FrameWriter out, int depth) {
    Tag tag = tagOf(value, depth);
    if (tag == null) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          (value == null || depth > MAX_DEPTH
                  ? "A value that is nested more than " + MAX_DEPTH + " deep"
                  : "A value of " + value.getClass())
              + " cannot be sent or spilled");
    }
    out.putByte(tag.ordinal());
    if (value == null) {
      return;
    }
    switch (tag) {
      case NULL -> throw new AssertionError(value);
      case STRING -> out.putString((String) value);
      case BOOLEAN -> out.putBoolean((Boolean) value);
      case BYTE, UNSIGNED_BYTE -> out.putByte(((Number) value).byteValue());
      case SHORT, INT, UNSIGNED_SHORT, UNSIGNED_INT -> out.putInt(((Number) value).intValue());
      case LONG, UNSIGNED_LONG -> out.putLong(((Number) value).longValue());
      case FLOAT -> out.putInt(Float.floatToRawIntBits((Float) value));
      case DOUBLE -> out.putDouble((Double) value);
      case CHARACTER -> out.putInt((Character) value);
      case SMALL_DECIMAL ->
          out.putByte(((BigDecimal) value).scale())
              .putLong(((BigDecimal) value).unscaledValue().longValue());
      case DECIMAL ->
          out.putInt(((BigDecimal) value).scale())
              .putBytes(((BigDecimal) value).unscaledValue().toByteArray());
      case BIG_INTEGER -> out.putBytes(((BigInteger) value).toByteArray());
      case BINARY -> out.putBytes(((ByteString) value).getBytes());
      case BYTES -> out.putBytes((byte[]) value);
      case UUID ->
          out.putLong(((UUID) value).getMostSignificantBits())
              .putLong(((UUID) value).getLeastSignificantBits());
      case ROW, LIST, COMPARABLE_LIST, MAP -> {
        Collection<?> parts = parts(value);
        out.putCount(parts.size());
        parts.forEach(part -> write(part, out, depth + 1));
      }
      case GEOMETRY -> Geometries.write((Geometry) value, out);
      case INTERVAL ->
          out.putInt(((Interval) value).months())
              .putInt(((Interval) value).days())
              .putLong(((Interval) value).micros());
    }
  }

  private static @Nullable Object read(FrameReader in, int depth) {
    if (depth > MAX_DEPTH) {
      throw FrameReader.corrupt("its values are nested more than " + MAX_DEPTH + " deep");
    }
    return switch (in.getEnum(TAGS)) {
      case NULL -> null;
      case STRING -> in.getString();
      case BOOLEAN -> in.getBoolean();
      case BYTE -> in.getByte();
      case SHORT -> (short) in.getInt();
      case INT -> in.getInt();
      case LONG -> in.getLong();
      case FLOAT -> Float.intBitsToFloat(in.getInt());
      case DOUBLE -> in.getDouble();
      case CHARACTER -> (char) in.getInt();
      case SMALL_DECIMAL -> {
        int scale = in.getByte();
        yield BigDecimal.valueOf(in.getLong(), scale);
      }
      case DECIMAL -> {
        int scale = in.getInt();
        yield new BigDecimal(readInteger(in), scale);
      }
      case BIG_INTEGER -> readInteger(in);
      case BINARY -> new ByteString(in.getBytes());
      case BYTES -> in.getBytes();
      case UUID -> new UUID(in.getLong(), in.getLong());
      case UNSIGNED_BYTE -> UByte.valueOf(in.getByte());
      case UNSIGNED_SHORT -> UShort.valueOf((short) in.getInt());
      case UNSIGNED_INT -> UInteger.valueOf(in.getInt());
      case UNSIGNED_LONG -> ULong.valueOf(in.getLong());
      case ROW -> readParts(in, depth).toArray();
      case LIST -> readParts(in, depth);
      case COMPARABLE_LIST -> FlatLists.of(readParts(in, depth));
      case MAP -> toMap(readParts(in, depth));
      case GEOMETRY -> Geometries.read(in);
      case INTERVAL -> new Interval(in.getInt(), in.getInt(), in.getLong());
    };
  }

  private static BigInteger readInteger(FrameReader in) {
    byte[] bytes = in.getBytes();
    if (bytes.length == 0) {
      throw FrameReader.corrupt("a number has no digits");
    }
    return new BigInteger(bytes);
  }

  private static List<@Nullable Object> readParts(FrameReader in, int depth) {
    List<@Nullable Object> parts = new ArrayList<>();
    for (int left = in.getCount(); left > 0; left--) {
      parts.add(read(in, depth + 1));
    }
    return parts;
  }

  private static Map<@Nullable Object, @Nullable Object> toMap(List<@Nullable Object> parts) {
    if (parts.size() % 2 != 0) {
      throw FrameReader.corrupt("a map's key has no value");
    }
    Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
    for (int i = 0; i < parts.size(); i += 2) {
      map.put(parts.get(i), parts.get(i + 1));
    }
    return map;
  }

  /** Geometries as extended WKB, which has no measures, and no ring outside a polygon. */
  private static final class Geometries {
    static boolean canEncode(Geometry geometry) {
      return !(geometry instanceof LinearRing)
          && Arrays.stream(geometry.getCoordinates()).allMatch(at -> Double.isNaN(at.getM()));
    }

    static void write(Geometry geometry, FrameWriter out) {
      boolean solid =
          Arrays.stream(geometry.getCoordinates()).anyMatch(at -> !Double.isNaN(at.getZ()));
      out.putBytes(new WKBWriter(solid ? 3 : 2, true).write(geometry));
    }

    static Geometry read(FrameReader in) {
      try {
        return new WKBReader().read(in.getBytes());
      } catch (ParseException | IllegalArgumentException | StackOverflowError e) {
        throw FrameReader.corrupt("a geometry is malformed");
      }
    }
  }
}
