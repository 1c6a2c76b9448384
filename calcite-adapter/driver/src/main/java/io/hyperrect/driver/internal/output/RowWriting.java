package io.hyperrect.driver.internal.output;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.conf.ParquetConfiguration;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.api.WriteSupport;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.io.api.RecordConsumer;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/** Builds a Parquet writer for rows that are lists of boxed primitives, strings and bytes. */
final class RowWriting extends ParquetWriter.Builder<List<@Nullable Object>, RowWriting> {
  private final MessageType schema;

  RowWriting(Path file, MessageType schema) {
    super(new LocalOutputFile(file));
    this.schema = schema;
  }

  @Override
  protected RowWriting self() {
    return this;
  }

  @Override
  protected WriteSupport<List<@Nullable Object>> getWriteSupport(ParquetConfiguration unused) {
    return new Support();
  }

  @Override
  @SuppressWarnings("deprecation") // The library still demands its overloads for Hadoop.
  protected WriteSupport<List<@Nullable Object>> getWriteSupport(Configuration unused) {
    return new Support();
  }

  /** Hands the cells of a row to the library. */
  private final class Support extends WriteSupport<List<@Nullable Object>> {
    private @Nullable RecordConsumer consumer;

    @Override
    public WriteContext init(ParquetConfiguration unused) {
      return new WriteContext(schema, Map.of());
    }

    @Override
    @SuppressWarnings("deprecation")
    public WriteContext init(Configuration unused) {
      return new WriteContext(schema, Map.of());
    }

    @Override
    public void prepareForWrite(RecordConsumer rowGroup) {
      consumer = rowGroup;
    }

    @Override
    public void write(List<@Nullable Object> row) {
      RecordConsumer out = requireNonNull(consumer);
      out.startMessage();
      for (int i = 0; i < row.size(); i++) {
        Object cell = row.get(i);
        if (cell != null) {
          out.startField(schema.getFieldName(i), i);
          add(cell, out);
          out.endField(schema.getFieldName(i), i);
        }
      }
      out.endMessage();
    }
  }

  private static void add(Object cell, RecordConsumer out) {
    if (cell instanceof Integer value) {
      out.addInteger(value);
    } else if (cell instanceof Long value) {
      out.addLong(value);
    } else if (cell instanceof Double value) {
      out.addDouble(value);
    } else if (cell instanceof Float value) {
      out.addFloat(value);
    } else if (cell instanceof Boolean value) {
      out.addBoolean(value);
    } else if (cell instanceof String value) {
      out.addBinary(Binary.fromString(value));
    } else {
      out.addBinary(Binary.fromConstantByteArray((byte[]) cell));
    }
  }
}
