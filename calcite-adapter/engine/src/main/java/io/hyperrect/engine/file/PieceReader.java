package io.hyperrect.engine.file;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.parquet.ParquetTables;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Piece;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.file.text.TextReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads any piece of a table by itself, and keeps no rows. Any thread may use it. */
public final class PieceReader {
  /** The size of a batch for which nothing has to be decoded. */
  static final int BATCH_ROWS = 1 << 16;

  private final List<Stamp> files;
  private final TableReader reader;
  private final int storedCount;
  private final Partitions partitions;
  private final List<Field> fields;

  PieceReader(Path root, List<Stamp> files, TableReader reader, List<Field> stored) {
    this.files = files;
    this.reader = reader;
    this.storedCount = stored.size();
    this.partitions = new Partitions(root, files.stream().map(Stamp::file).toList(), stored);
    this.fields = Stream.concat(stored.stream(), partitions.fields().stream()).toList();
  }

  /**
   * A reader for this process's copy of a table that another has opened.
   *
   * @param root where the recipe's root is here. The recipe can name no file outside it, though a
   *     symbolic link there is followed.
   * @throws HyperrectException if a file is missing, or the fingerprint differs
   */
  public static PieceReader open(Recipe recipe, Path root) {
    Path base = root.toAbsolutePath().normalize();
    List<Path> files = recipe.files().stream().map(name -> base.resolve(name).normalize()).toList();
    for (Path file : files) {
      if (!file.startsWith(base)) {
        throw FileErrors.unreadable(file, "it lies outside " + base);
      }
    }
    List<Stamp> stamps = Stamp.of(files);
    if (!Fingerprint.of(recipe.files(), files).equals(recipe.fingerprint())) {
      throw FileErrors.unreadable(
          root, "this copy differs from the one that the query was made for");
    }
    FileOptions options = FileOptions.parse(recipe.options());
    TableReader reader =
        recipe.encodings().isEmpty()
            ? ParquetTables.reader(files, recipe.fields())
            : TextReader.of(files, recipe.encodings(), recipe.fields(), options);
    return new PieceReader(base, stamps, reader, recipe.fields());
  }

  /** The table's columns, which the other methods take by their index. */
  public List<Field> fields() {
    return fields;
  }

  /** False only if no row of the piece lies within all the bounds. It reads no rows. */
  public boolean mayMatch(Piece piece, List<Bounds> bounds) {
    return bounds.stream()
        .allMatch(
            bound ->
                bound.column() < storedCount
                    ? reader.mayMatch(piece, bound)
                    : partitions.mayMatch(bound.column() - storedCount, piece.file(), bound));
  }

  /**
   * The given columns of all rows of a piece, or of none if the bounds rule it out, in batches of a
   * few megabytes at most. The caller still has to filter them.
   *
   * @param check is run before each batch, and stops the reading by throwing
   */
  public BatchStream scan(Piece piece, List<Integer> columns, List<Bounds> bounds, Runnable check) {
    files.get(piece.file()).check();
    if (!mayMatch(piece, bounds)) {
      return () -> null;
    }
    List<Integer> stored = columns.stream().filter(i -> i < storedCount).distinct().toList();
    BatchStream batches =
        stored.isEmpty()
            ? piece.inBatches(BATCH_ROWS, check, (first, count) -> new Batch(count, List.of()))
            : reader.scan(piece, stored, check::run);
    return batches.map(
        batch -> {
          List<Column> arranged = new ArrayList<>();
          for (int column : columns) {
            arranged.add(
                column < storedCount
                    ? batch.column(stored.indexOf(column))
                    : partitions.repeat(column - storedCount, piece.file(), batch.rowCount()));
          }
          return new Batch(batch.rowCount(), arranged);
        });
  }
}
