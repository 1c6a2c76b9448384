package io.hyperrect.engine.file.parquet;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.Piece;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.file.table.Widening;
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

/** Reads row groups. It holds the compressed pages of the wanted columns, and decodes a batch. */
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
  public boolean mayMatch(Piece piece, Bounds bounds) {
    ParquetFile file = files.apply(piece.file());
    Field field = fields.get(bounds.column());
    return field.reading().equals(AS_TEXT)
        || file.column(field.key()).mayMatch(file.rowGroup(piece), bounds);
  }

  @Override
  public BatchStream scan(Piece piece, List<Integer> columns, Cancellation cancellation) {
    ParquetFile file = files.apply(piece.file());
    BlockMetaData rowGroup = file.rowGroup(piece);
    List<IntFunction<Column>> decoders = new ArrayList<>();
    double bytes = 1;
    for (int column : columns) {
      cancellation.check();
      Field field = fields.get(column);
      decoders.add(decoder(file, rowGroup, field));
      bytes += file.column(field.key()).memoryBytes(rowGroup, field.type());
    }
    int batchRows = (int) Math.min(BATCH_ROWS, 1 + BATCH_BYTES / bytes * piece.rowCount());
    return piece.inBatches(
        batchRows,
        cancellation::check,
        (first, count) ->
            new Batch(count, decoders.stream().map(decoder -> decoder.apply(count)).toList()));
  }

  private static IntFunction<Column> decoder(
      ParquetFile file, BlockMetaData rowGroup, Field field) {
    StoredColumn column = file.column(field.key());
    checkSupported(file, rowGroup, column);
    IntFunction<Column> stored;
    try {
      PageReadStore pages = file.pages(rowGroup, column);
      stored =
          column.flat().isPresent()
              ? new FlatDecoder(column, pages, field.reading().equals(AS_TEXT))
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
