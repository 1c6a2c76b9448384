package io.hyperrect.engine.format.parquet;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.parquet.column.Dictionary;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/**
 * Hands each raw value of a leaf to a function. An entry of a dictionary is converted only once.
 */
final class Leaf extends PrimitiveConverter {
  private final boolean binary;
  private final UnaryOperator<Object> convert;
  private final Consumer<Object> sink;
  private @Nullable Dictionary dictionary;
  private @Nullable Object[] entries = new Object[0];

  Leaf(PrimitiveType type, UnaryOperator<Object> convert, Consumer<Object> sink) {
    this.binary = type.getPrimitiveTypeName().javaType == Binary.class;
    this.convert = convert;
    this.sink = sink;
  }

  @Override
  public boolean hasDictionarySupport() {
    return binary;
  }

  @Override
  public void setDictionary(Dictionary values) {
    dictionary = values;
    entries = new Object[values.getMaxId() + 1];
  }

  @Override
  public void addValueFromDictionary(int id) {
    Object entry = entries[id];
    if (entry == null) {
      entry = convert.apply(requireNonNull(dictionary).decodeToBinary(id));
      entries[id] = entry;
    }
    sink.accept(entry);
  }

  @Override
  public void addBinary(Binary value) {
    sink.accept(convert.apply(value));
  }

  @Override
  public void addBoolean(boolean value) {
    sink.accept(convert.apply(value));
  }

  @Override
  public void addDouble(double value) {
    sink.accept(convert.apply(value));
  }

  @Override
  public void addFloat(float value) {
    sink.accept(convert.apply(value));
  }

  @Override
  public void addInt(int value) {
    sink.accept(convert.apply(value));
  }

  @Override
  public void addLong(long value) {
    sink.accept(convert.apply(value));
  }
}
