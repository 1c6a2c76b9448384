package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableReader;
import io.hyperrect.engine.format.table.Widening;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;

/** Reads row groups. It holds one page of each wanted column, and decodes a batch. */
final class ParquetReader implements TableReader {
  /** The reading of a field that the user asked to have as text. */
  static final String AS_TEXT = "text";

  private static final int BATCH_ROWS = 1 << 16;
  private static final int BATCH_BYTES = 1 << 22;

  private final IntFunction<ParquetFile> files;
  private final List<Field> fields;

  ParquetReader(IntFunction<ParquetFile> files, List<Field> fields) {
    this.files = files;
    this.fields = fields;
  }

  static TableReader of(List<Path> paths, List<Field> fields) {
    Map<Integer, ParquetFile> files = new ConcurrentHashMap<>();
    return new ParquetReader(
        index -> files.computeIfAbsent(index, unused -> ParquetFile.open(paths.get(index))),
        fields);
  }

  @Override
  public boolean isColumnar() {
    return true;
  }

  @Override
  public boolean mayMatch(Split split, ColumnBounds bounds) {
    ParquetFile file = files.apply(split.file());
    Field field = fields.get(bounds.column());
    BlockMetaData rowGroup = file.rowGroup(split);
    return stored(file, rowGroup, field)
        .filter(column -> field.reading().equals(AS_TEXT) || column.mayMatch(rowGroup, bounds))
        .isPresent();
  }

  @Override
  public BatchStream scan(Split split, List<Integer> columns, Cancellation cancellation) {
    ParquetFile file = files.apply(split.file());
    BlockMetaData rowGroup = file.rowGroup(split);
    List<IntFunction<Column>> decoders = new ArrayList<>();
    double bytes = 1;
    for (int column : columns) {
      cancellation.check();
      Field field = fields.get(column);
      StoredColumn stored = stored(file, rowGroup, field).orElse(null);
      decoders.add(stored == null ? field.type()::nulls : decoder(file, rowGroup, stored, field));
      bytes += stored == null ? 0 : stored.memoryBytes(rowGroup, field.type());
    }
    int batchRows = (int) Math.min(BATCH_ROWS, 1 + BATCH_BYTES / bytes * split.rowCount());
    return split.inBatches(
        batchRows,
        cancellation::check,
        (first, count) ->
            new Batch(count, decoders.stream().map(decoder -> decoder.apply(count)).toList()));
  }

  /** Where the field's values are, unless all are NULL. */
  private static Optional<StoredColumn> stored(
      ParquetFile file, BlockMetaData rowGroup, Field field) {
    return file.column(field.key())
        .filter(column -> !field.nullable() || !column.holdsOnlyNull(rowGroup));
  }

  private static IntFunction<Column> decoder(
      ParquetFile file, BlockMetaData rowGroup, StoredColumn column, Field field) {
    checkSupported(file, rowGroup, column);
    IntFunction<Column> stored;
    try {
      PageReadStore pages = file.pages(rowGroup, column);
      stored =
          column.flat().isPresent()
              ? FlatDecoder.of(column, pages, field.reading().equals(AS_TEXT))
              : new NestedDecoder(column, pages);
    } catch (IOException | RuntimeException e) {
      throw file.damaged(column, e);
    }
    return rowCount -> {
      try {
        Column values = stored.apply(rowCount);
        if (values.nulls() != null && !field.nullable()) {
          throw new IllegalStateException("it holds NULL, and its statistics say that it does not");
        }
        return field.type().equals(column.type()) ? values : Widening.to(field.type(), values);
      } catch (RuntimeException e) {
        throw file.damaged(column, e);
      }
    };
  }

  private static void checkSupported(
      ParquetFile file, BlockMetaData rowGroup, StoredColumn column) {
    Optional<String> problem =
        column
            .unsupportedType()
            .map(type -> "has the type " + type)
            .or(
                () ->
                    column.chunks(rowGroup).stream()
                        .map(ColumnChunkMetaData::getCodec)
                        .filter(codec -> !Codecs.canRead(codec))
                        .map(codec -> "is compressed with " + codec)
                        .findFirst());
    if (problem.isPresent()) {
      throw new HyperrectException(
          ErrorCode.NOT_SUPPORTED,
          "%s: column %s %s, which is not supported"
              .formatted(file.path(), column.name(), problem.get()));
    }
  }
}
