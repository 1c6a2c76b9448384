package io.hyperrect.engine.format;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.parquet.ParquetTables;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.PartitionKey;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableReader;
import io.hyperrect.engine.format.text.TextReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads any split of a table by itself, and keeps no rows. Any thread may use it. */
public final class SplitReader {
  /** The size of a batch for which nothing has to be decoded. */
  static final int BATCH_ROWS = 1 << 16;

  private final List<FileVersion> files;
  private final TableReader reader;
  private final int storedCount;
  private final Partitions partitions;
  private final List<Field> fields;

  SplitReader(
      List<FileVersion> files, TableReader reader, List<Field> stored, List<PartitionKey> keys) {
    this.files = files;
    this.reader = reader;
    this.storedCount = stored.size();
    this.partitions = new Partitions(keys);
    this.fields = Stream.concat(stored.stream(), partitions.fields().stream()).toList();
  }

  /**
   * A reader for this process's copy of a table that another has opened.
   *
   * @param root where the descriptor's root is here. The descriptor can name no file outside it,
   *     though a symbolic link there is followed.
   * @throws HyperrectException if a file is missing, or the fingerprint differs
   */
  public static SplitReader open(TableDescriptor descriptor, Path root) {
    Path base = root.toAbsolutePath().normalize();
    List<Path> files =
        descriptor.files().stream().map(name -> base.resolve(name).normalize()).toList();
    for (Path file : files) {
      if (!file.startsWith(base)) {
        throw FileErrors.unreadable(file, "it lies outside " + base);
      }
    }
    List<FileVersion> versions = FileVersion.of(files);
    if (!Fingerprint.of(descriptor.files(), files).equals(descriptor.fingerprint())) {
      throw FileErrors.unreadable(
          root, "this copy differs from the one that the query was made for");
    }
    FileOptions options = FileOptions.parse(descriptor.options());
    TableReader reader =
        descriptor.encodings().isEmpty()
            ? ParquetTables.reader(files, descriptor.fields())
            : TextReader.of(files, descriptor.encodings(), descriptor.fields(), options);
    return new SplitReader(versions, reader, descriptor.fields(), descriptor.partitions());
  }

  /** The table's columns, which the other methods take by their index. */
  public List<Field> fields() {
    return fields;
  }

  /** False only if no row of the split lies within all the bounds. It reads no rows. */
  public boolean mayMatch(Split split, List<ColumnBounds> bounds) {
    return bounds.stream()
        .allMatch(
            bound ->
                bound.column() < storedCount
                    ? reader.mayMatch(split, bound)
                    : partitions.mayMatch(bound.column() - storedCount, split.file(), bound));
  }

  /**
   * The given columns of all rows of a split, or of none if the bounds rule it out, in batches of a
   * few megabytes at most. The caller still has to filter them.
   *
   * @param check is run before each batch, and stops the reading by throwing
   */
  public BatchStream scan(
      Split split, List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
    files.get(split.file()).check();
    if (!mayMatch(split, bounds)) {
      return () -> null;
    }
    List<Integer> stored = columns.stream().filter(i -> i < storedCount).distinct().toList();
    BatchStream batches =
        stored.isEmpty()
            ? split.inBatches(BATCH_ROWS, check, (first, count) -> new Batch(count, List.of()))
            : reader.scan(split, stored, check::run);
    return batches.map(
        batch -> {
          List<Column> arranged = new ArrayList<>();
          for (int column : columns) {
            arranged.add(
                column < storedCount
                    ? batch.column(stored.indexOf(column))
                    : partitions.repeat(column - storedCount, split.file(), batch.rowCount()));
          }
          return new Batch(batch.rowCount(), arranged);
        });
  }
}
