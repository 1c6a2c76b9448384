package io.hyperrect.engine.file;

import com.google.common.base.Suppliers;
import com.google.common.collect.MapMaker;
import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.BatchStream;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnarData;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Piece;
import io.hyperrect.engine.file.table.Survey;
import io.hyperrect.engine.memory.Budget;
import io.hyperrect.engine.memory.Cache;
import io.hyperrect.engine.memory.Reservation;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Supplier;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;

/**
 * A table of files, as they were when it was opened.
 *
 * <p>If it fits its memory limit, it keeps each column that it has read whole, until the budget
 * wants the room. Otherwise it is streamed: it keeps no rows, and goes to the files each time,
 * which fails once they have changed.
 */
public final class FileData implements ColumnarData {
  /** How many rows, and from how many pieces, are read only to count different values. */
  private static final int SAMPLED_ROWS = 100_000;

  private static final int SAMPLED_PIECES = 4;

  private final Path root;
  private final List<Stamp> files;
  private final FileOptions options;
  private final Survey survey;
  private final Threads threads;
  private final PieceReader reader;
  private final long rowCount;
  private final boolean streamed;
  private final Budget budget;
  private final Cache cache;
  private final Supplier<Recipe> recipe = Suppliers.memoize(this::makeRecipe);
  private final Map<Integer, Double> distinctCounts = new ConcurrentHashMap<>();

  /** Even a streamed table hands out the same column again while someone else holds on to it. */
  private final ConcurrentMap<Integer, Column> columns = new MapMaker().weakValues().makeMap();

  FileData(
      Path root,
      List<Stamp> files,
      FileOptions options,
      Survey survey,
      Threads threads,
      long memoryLimit,
      Budget budget) {
    this.root = root;
    this.files = files;
    this.options = options;
    this.survey = survey.unloaded();
    this.budget = budget;
    this.cache = Cache.of(this, budget);
    this.threads = threads;
    this.reader = new PieceReader(root, files, survey.reader(), survey.fields());
    this.rowCount = survey.pieces().stream().mapToLong(Piece::rowCount).sum();
    long bytes = survey.columnBytes().stream().mapToLong(Long::longValue).sum();
    this.streamed =
        survey.loaded().isEmpty()
            && (bytes > memoryLimit || rowCount > Survey.MAX_ROWS || !survey.reader().isColumnar());
    for (int column = 0; column < survey.loaded().size(); column++) {
      columns.put(column, survey.loaded().get(column));
      cache.keep(survey.loaded().get(column));
    }
  }

  /** What was detected about the files, as the options that would set it. */
  public Map<String, String> options() {
    return Collections.unmodifiableMap(survey.options());
  }

  /** What was guessed about a column, beyond its type. It is often empty. */
  public String note(int column) {
    return reader.fields().get(column).note();
  }

  /** The guesses that the user should hear of unasked, such as lines that were left out. */
  public List<String> warnings() {
    return List.copyOf(survey.warnings());
  }

  /** Whether the table is too large to keep, so that {@link #scan} is the way to read it. */
  public boolean isStreamed() {
    return streamed;
  }

  /** About how much memory all rows of these columns take. */
  public long memoryBytes(List<Integer> wanted) {
    return wanted.stream()
        .distinct()
        .mapToLong(
            column ->
                column < survey.fields().size()
                    ? survey.columnBytes().get(column)
                    : rowCount * reader.fields().get(column).type().memoryWidth())
        .sum();
  }

  /** The pieces, in order, that may hold a row within all the bounds. */
  public List<Piece> pieces(List<Bounds> bounds) {
    return survey.pieces().stream().filter(piece -> reader.mayMatch(piece, bounds)).toList();
  }

  /** What {@link PieceReader#open} needs to read the pieces in another process. */
  public Recipe recipe() {
    return recipe.get();
  }

  @Override
  public RelDataType rowType(RelDataTypeFactory typeFactory) {
    RelDataTypeFactory.Builder row = typeFactory.builder();
    for (Field field : reader.fields()) {
      row.add(field.name(), field.type().toRelDataType(typeFactory)).nullable(field.nullable());
    }
    return row.build();
  }

  @Override
  public long rowCount() {
    return rowCount;
  }

  @Override
  public double distinctCount(int column) {
    return distinctCounts.computeIfAbsent(column, this::countDistinct);
  }

  @Override
  public Batch read(List<Integer> wanted) {
    return read(wanted, List.of(), () -> {});
  }

  /** No lock is held while reading, so that one query's cancellation never waits for another. */
  @Override
  public Batch read(List<Integer> wanted, List<Bounds> bounds, Runnable check) {
    Map<Integer, Column> found = held(wanted);
    List<Integer> missing = wanted.stream().filter(i -> !found.containsKey(i)).distinct().toList();
    // What is in memory is shared whole. Cutting it to the bounds would only copy it.
    boolean fromMemory =
        !found.isEmpty() && missing.stream().allMatch(column -> column >= survey.fields().size());
    List<Piece> pieces = fromMemory ? survey.pieces() : pieces(bounds);
    if (pieces.size() < survey.pieces().size()) {
      return assemble(pieces, wanted, check);
    }
    Batch read = assemble(pieces, missing, check);
    for (int i = 0; i < missing.size(); i++) {
      Column column = read.column(i);
      found.put(missing.get(i), columns.computeIfAbsent(missing.get(i), unused -> column));
    }
    if (!streamed) {
      found.values().forEach(cache::keep);
    }
    return new Batch(read.rowCount(), wanted.stream().map(found::get).toList());
  }

  @Override
  public BatchStream scan(List<Integer> wanted, List<Bounds> bounds, Runnable check) {
    if (!streamed) {
      Map<Integer, Column> found = held(wanted);
      // A column is there twice while its pieces are joined. The cache pays for the result.
      long bytes = memoryBytes(wanted.stream().filter(i -> !found.containsKey(i)).toList());
      try (Reservation reservation = new Reservation(budget)) {
        if (bytes == 0 || (2 * bytes <= budget.available() && reservation.tryGrow(bytes))) {
          return ColumnarData.super.scan(wanted, bounds, check);
        }
      }
    }
    return ReadAhead.of(
        pieces(bounds), piece -> scan(piece, wanted, check), threads, budget.limit() / 4);
  }

  /** Lets go of the columns that it keeps. It reads them again if they are wanted. */
  public void release() {
    cache.reclaim();
  }

  /**
   * All rows of one piece in batches of bounded size, from memory if the columns are there. It
   * keeps nothing, and any number of threads may scan at once.
   */
  public BatchStream scan(Piece piece, List<Integer> wanted, Runnable check) {
    Map<Integer, Column> found = held(wanted);
    if (wanted.isEmpty() || !found.keySet().containsAll(wanted)) {
      return reader.scan(piece, wanted, List.of(), check);
    }
    Batch all = new Batch((int) rowCount, wanted.stream().map(found::get).toList());
    return piece.inBatches(
        PieceReader.BATCH_ROWS,
        check,
        (first, count) -> all.slice(first.intValue(), first.intValue() + count));
  }

  private Map<Integer, Column> held(List<Integer> wanted) {
    Map<Integer, Column> held = new HashMap<>();
    wanted.forEach(column -> held.computeIfAbsent(column, columns::get));
    return held;
  }

  /** Reads pieces on all threads, and joins them. */
  private Batch assemble(List<Piece> pieces, List<Integer> wanted, Runnable check) {
    long rows = pieces.stream().mapToLong(Piece::rowCount).sum();
    if (rows > Survey.MAX_ROWS) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED,
          "%s: the query needs %s rows at once, and the limit is %s"
              .formatted(root, rows, Survey.MAX_ROWS));
    } else if (wanted.isEmpty()) {
      return new Batch((int) rows, List.of());
    } else if (wanted.size() > 1 && survey.reader().isColumnar()) {
      return new Batch(
          (int) rows,
          threads.map(
              wanted.size(), i -> assemble(pieces, List.of(wanted.get(i)), check).column(0)));
    }
    List<Batch> batches = new ArrayList<>();
    batches.add(
        new Batch(0, wanted.stream().map(i -> reader.fields().get(i).type().nulls(0)).toList()));
    threads
        .map(pieces.size(), i -> scan(pieces.get(i), wanted, check).drain())
        .forEach(batches::addAll);
    return Batch.concat(batches);
  }

  /** Planning must not read what the query may skip, so it extrapolates from a few pieces. */
  private double countDistinct(int column) {
    if (columns.containsKey(column) || rowCount <= SAMPLED_ROWS) {
      return DistinctValues.estimate(read(List.of(column)).column(0));
    }
    int count = Math.min(SAMPLED_PIECES, survey.pieces().size());
    List<Column> parts = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Piece piece = survey.pieces().get(i * survey.pieces().size() / count);
      try (BatchStream batches = scan(piece, List.of(column), () -> {})) {
        int rows = 0;
        for (Batch batch = batches.next(); batch != null; ) {
          parts.add(batch.column(0));
          rows += batch.rowCount();
          batch = rows < SAMPLED_ROWS / count ? batches.next() : null;
        }
      }
    }
    Column sample = Column.concat(parts);
    double distinct = DistinctValues.estimate(sample);
    // A sample of different values suggests a key, and one of repeats that all have been seen.
    double share = distinct / sample.size();
    return distinct + share * share * (rowCount - sample.size());
  }

  private Recipe makeRecipe() {
    List<Path> paths = files.stream().map(Stamp::file).toList();
    List<String> names =
        paths.stream()
            .map(path -> root.relativize(path).toString().replace(File.separatorChar, '/'))
            .toList();
    String fingerprint = Fingerprint.of(names, paths);
    files.forEach(Stamp::check);
    return new Recipe(
        root.toAbsolutePath().normalize().toString(),
        names,
        survey.encodings(),
        options.toString(),
        survey.fields(),
        fingerprint);
  }
}
