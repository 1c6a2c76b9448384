package io.hyperrect.engine.plan.codec;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Primitives;
import io.hyperrect.engine.data.codec.BatchCodec;
import io.hyperrect.engine.data.codec.FrameReader;
import io.hyperrect.engine.data.codec.FrameWriter;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.rel.Aggregation;
import io.hyperrect.rel.JoinSpec;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * Writes the engine's own records as data, component by component, so that a new operator or
 * message needs no codec. Where the declared type is an interface, the record's name is written
 * too. Only a record of the engine that has the declared type is ever made from such a name.
 */
public final class RecordCodec {
  private static final String OWN_PACKAGES = "io.hyperrect.engine.";
  private static final ClassValue<RecordComponent[]> COMPONENTS =
      new ClassValue<>() {
        @Override
        protected RecordComponent[] computeValue(Class<?> type) {
          return type.getRecordComponents();
        }
      };

  private final Map<Class<?>, Leaf<?>> leaves = new HashMap<>();

  private record Leaf<T>(
      Class<T> type, BiConsumer<T, FrameWriter> writer, Function<FrameReader, T> reader) {
    void write(Object value, FrameWriter out) {
      writer.accept(type.cast(value), out);
    }
  }

  /** A codec that knows the primitives, rows, and Calcite's types and expressions. */
  public RecordCodec(RelDataTypeFactory types) {
    ExpressionCodec expressions = new ExpressionCodec(types);
    with(Boolean.class, (value, out) -> out.putBoolean(value), FrameReader::getBoolean);
    with(Integer.class, (value, out) -> out.putInt(value), FrameReader::getInt);
    with(Long.class, (value, out) -> out.putLong(value), FrameReader::getLong);
    with(Double.class, (value, out) -> out.putDouble(value), FrameReader::getDouble);
    with(String.class, (value, out) -> out.putString(value), FrameReader::getString);
    with(byte[].class, (value, out) -> out.putBytes(value), FrameReader::getBytes);
    with(int[].class, (value, out) -> out.putInts(value, value.length), FrameReader::getInts);
    with(Batch.class, BatchCodec::write, BatchCodec::read);
    with(RelDataType.class, TypeCodec::write, in -> TypeCodec.read(in, types));
    with(
        RexNode.class,
        (value, out) -> ExpressionCodec.write(List.of(value), out),
        in -> expressions.readList(in).get(0));
    with(JoinSpec.class, SpecCodec::write, in -> SpecCodec.read(in, types));
    with(Aggregation.class, SpecCodec::write, in -> SpecCodec.readAggregation(in, types));
    with(
        AggregateCall.class,
        (call, out) -> SpecCodec.write(new Aggregation(0, List.of(call)), out),
        in -> SpecCodec.readAggregation(in, types).calls().get(0));
    with(RelCollation.class, RecordCodec::writeCollation, RecordCodec::readCollation);
  }

  /** Gives a class that is no record, or has a better form, its own. */
  public <T> RecordCodec with(
      Class<T> type, BiConsumer<T, FrameWriter> writer, Function<FrameReader, T> reader) {
    leaves.put(type, new Leaf<>(type, writer, reader));
    return this;
  }

  /** Writes a value that has this declared type. */
  public void write(@Nullable Object value, Type declared, FrameWriter out) {
    Class<?> type = classOf(declared);
    out.putBoolean(value != null);
    Leaf<?> leaf = leaves.get(type);
    if (value == null) {
      return;
    } else if (leaf != null) {
      leaf.write(value, out);
    } else if (value instanceof Enum<?> constant && type.isEnum()) {
      out.putString(constant.name());
    } else if (type == List.class || type == Set.class) {
      writeAll((Collection<?>) value, argument(declared, 0), out);
    } else if (type == Map.class) {
      writeAll(((Map<?, ?>) value).keySet(), argument(declared, 0), out);
      writeAll(((Map<?, ?>) value).values(), argument(declared, 1), out);
    } else if (type.isRecord() || isOwnRecord(value.getClass())) {
      writeRecord(value, type, out);
    } else {
      throw new Unportable(value.getClass());
    }
  }

  /** Reads a value that is not null. */
  public <T> T read(Class<T> type, FrameReader in) {
    return type.cast(requireNonNull(readValue(type, in)));
  }

  private @Nullable Object readValue(Type declared, FrameReader in) {
    Class<?> type = classOf(declared);
    Leaf<?> leaf = leaves.get(type);
    if (!in.getBoolean()) {
      return null;
    } else if (leaf != null) {
      return leaf.reader.apply(in);
    } else if (type.isEnum()) {
      String name = in.getString();
      return Arrays.stream(type.getEnumConstants())
          .filter(constant -> ((Enum<?>) constant).name().equals(name))
          .findFirst()
          .orElseThrow(() -> FrameReader.corrupt("it names the unknown constant " + name));
    } else if (type == List.class || type == Set.class) {
      List<@Nullable Object> elements = readAll(argument(declared, 0), in);
      return type == List.class ? elements : new LinkedHashSet<>(elements);
    } else if (type == Map.class) {
      List<@Nullable Object> keys = readAll(argument(declared, 0), in);
      Iterator<@Nullable Object> values = readAll(argument(declared, 1), in).iterator();
      Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
      keys.forEach(key -> map.put(key, values.next()));
      return map;
    }
    return readRecord(type, in);
  }

  private void writeAll(Collection<?> values, Type element, FrameWriter out) {
    out.putCount(values.size());
    values.forEach(value -> write(value, element, out));
  }

  private List<@Nullable Object> readAll(Type element, FrameReader in) {
    List<@Nullable Object> values = new ArrayList<>();
    for (int left = in.getCount(); left > 0; left--) {
      values.add(readValue(element, in));
    }
    return values;
  }

  private void writeRecord(Object value, Class<?> declared, FrameWriter out) {
    if (!declared.isRecord()) {
      out.putString(value.getClass().getName().substring(OWN_PACKAGES.length()));
    }
    try {
      for (RecordComponent component : COMPONENTS.get(value.getClass())) {
        write(component.getAccessor().invoke(value), component.getGenericType(), out);
      }
    } catch (ReflectiveOperationException e) {
      throw new Unportable(e);
    }
  }

  private Object readRecord(Class<?> declared, FrameReader in) {
    try {
      Class<?> type =
          declared.isRecord()
              ? declared
              : Class.forName(
                  OWN_PACKAGES + in.getString(), false, RecordCodec.class.getClassLoader());
      if (!type.isRecord() || !declared.isAssignableFrom(type)) {
        throw new ClassNotFoundException(type.getName());
      }
      RecordComponent[] components = COMPONENTS.get(type);
      @Nullable Object[] values = new Object[components.length];
      for (int i = 0; i < values.length; i++) {
        values[i] = readValue(components[i].getGenericType(), in);
      }
      return type.getConstructor(
              Arrays.stream(components).map(RecordComponent::getType).toArray(Class<?>[]::new))
          .newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw FrameReader.corrupt("it is no " + declared.getSimpleName() + ": " + e);
    }
  }

  private static boolean isOwnRecord(Class<?> type) {
    return type.isRecord() && type.getName().startsWith(OWN_PACKAGES);
  }

  private static Class<?> classOf(Type type) {
    return type instanceof Class<?> plain
        ? Primitives.wrap(plain)
        : (Class<?>) ((ParameterizedType) type).getRawType();
  }

  private static Type argument(Type type, int index) {
    return ((ParameterizedType) type).getActualTypeArguments()[index];
  }

  static void writeCollation(RelCollation collation, FrameWriter out) {
    out.putCount(collation.getFieldCollations().size());
    for (RelFieldCollation key : collation.getFieldCollations()) {
      out.putInt(key.getFieldIndex())
          .putString(key.direction.name())
          .putString(key.nullDirection.name());
    }
  }

  static RelCollation readCollation(FrameReader in) {
    return RelCollations.of(
        in.getList(
            () ->
                new RelFieldCollation(
                    in.getInt(),
                    RelFieldCollation.Direction.valueOf(in.getString()),
                    RelFieldCollation.NullDirection.valueOf(in.getString()))));
  }
}
