package io.hyperrect.engine.format;

import com.google.common.base.Suppliers;
import com.google.common.collect.MapMaker;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.data.type.JsonTextType;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.JsonShape;
import io.hyperrect.engine.format.table.PartitionKey;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableSummary;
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
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * A table of files, as they were when it was opened.
 *
 * <p>If it fits its memory limit, it keeps each column that it has read whole, until the budget
 * wants the room. Otherwise it is streamed: it keeps no rows, and goes to the files each time,
 * which fails once they have changed.
 */
public final class FileData implements ColumnarData {
  /** How many rows, and from how many splits, are read only to count different values. */
  private static final int SAMPLED_ROWS = 100_000;

  private static final int SAMPLED_SPLITS = 4;

  private final Path root;
  private final List<FileVersion> files;
  private final FileOptions options;
  private final TableSummary summary;
  private final List<PartitionKey> partitions;
  private final Threads threads;
  private final SplitReader reader;
  private final long rowCount;

  /** The last one that was made, since a statement asks at each use of the table. */
  private volatile Map.@Nullable Entry<RelDataTypeFactory, RelDataType> nestedRowType;

  private final boolean streamed;
  private final Budget budget;
  private final Cache cache;
  private final Supplier<TableDescriptor> descriptor = Suppliers.memoize(this::describe);
  private final Map<Integer, Double> distinctCounts = new ConcurrentHashMap<>();

  /** Even a streamed table hands out the same column again while someone else holds on to it. */
  private final ConcurrentMap<Integer, Column> columns = new MapMaker().weakValues().makeMap();

  FileData(
      Path root,
      List<FileVersion> files,
      FileOptions options,
      TableSummary summary,
      List<PartitionKey> partitions,
      Threads threads,
      long memoryLimit,
      Budget budget) {
    this.root = root;
    this.files = files;
    this.options = options;
    this.summary = summary.unloaded();
    this.partitions = partitions;
    this.budget = budget;
    this.cache = Cache.of(this, budget);
    this.threads = threads;
    this.reader = new SplitReader(files, summary.reader(), summary.fields(), partitions);
    this.rowCount = summary.splits().stream().mapToLong(Split::rowCount).sum();
    long bytes = summary.columnBytes().stream().mapToLong(Long::longValue).sum();
    this.streamed =
        summary.loaded().isEmpty()
            && (bytes > memoryLimit
                || rowCount > TableSummary.MAX_ROWS
                || !summary.reader().isColumnar());
    for (int column = 0; column < summary.loaded().size(); column++) {
      columns.put(column, summary.loaded().get(column));
      cache.keep(summary.loaded().get(column));
    }
  }

  /** What was detected about the files, as the options that would set it. */
  public Map<String, String> options() {
    return Collections.unmodifiableMap(summary.options());
  }

  /** What was guessed about a column, beyond its type. It is often empty. */
  public String note(int column) {
    return reader.fields().get(column).note();
  }

  /** The guesses that the user should hear of unasked, such as lines that were left out. */
  public List<String> warnings() {
    return List.copyOf(summary.warnings());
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
                column < summary.fields().size()
                    ? summary.columnBytes().get(column)
                    : rowCount * reader.fields().get(column).type().memoryWidth())
        .sum();
  }

  /** The splits, in order, that may hold a row within all the bounds. */
  public List<Split> splits(List<ColumnBounds> bounds) {
    return summary.splits().stream().filter(split -> reader.mayMatch(split, bounds)).toList();
  }

  /** What {@link SplitReader#open} needs to read the splits in another process. */
  public TableDescriptor descriptor() {
    return descriptor.get();
  }

  @Override
  public RelDataType rowType(RelDataTypeFactory typeFactory) {
    RelDataTypeFactory.Builder row = typeFactory.builder();
    for (Field field : reader.fields()) {
      row.add(field.name(), field.type().toRelDataType(typeFactory)).nullable(field.nullable());
    }
    return row.build();
  }

  /** The row type in which each nested column's text tells what it holds. */
  public RelDataType nestedRowType(RelDataTypeFactory typeFactory) {
    Map.Entry<RelDataTypeFactory, RelDataType> known = nestedRowType;
    if (known == null || !known.getKey().equals(typeFactory)) {
      known = Map.entry(typeFactory, createNestedRowType(typeFactory));
      nestedRowType = known;
    }
    return known.getValue();
  }

  private RelDataType createNestedRowType(RelDataTypeFactory typeFactory) {
    RelDataTypeFactory.Builder row = typeFactory.builder();
    for (RelDataTypeField field : rowType(typeFactory).getFieldList()) {
      JsonShape shape = summary.shapes().get(field.getIndex());
      RelDataType type = field.getType();
      row.add(
          field.getName(),
          shape == null || !SqlTypeUtil.inCharFamily(type)
              ? type
              : JsonTextType.of(shape.toRelDataType(typeFactory), type.isNullable(), typeFactory));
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
  public Batch read(List<Integer> wanted, List<ColumnBounds> bounds, Runnable check) {
    Map<Integer, Column> found = held(wanted);
    List<Integer> missing = wanted.stream().filter(i -> !found.containsKey(i)).distinct().toList();
    // What is in memory is shared whole. Cutting it to the bounds would only copy it.
    boolean fromMemory =
        !found.isEmpty() && missing.stream().allMatch(column -> column >= summary.fields().size());
    List<Split> splits = fromMemory ? summary.splits() : splits(bounds);
    if (splits.size() < summary.splits().size()) {
      return assemble(splits, wanted, check);
    }
    Batch read = assemble(splits, missing, check);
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
  public BatchStream scan(List<Integer> wanted, List<ColumnBounds> bounds, Runnable check) {
    if (!streamed) {
      Map<Integer, Column> found = held(wanted);
      // A column is there twice while its splits are joined. The cache pays for the result.
      long bytes = memoryBytes(wanted.stream().filter(i -> !found.containsKey(i)).toList());
      try (Reservation reservation = new Reservation(budget)) {
        if (bytes == 0 || (2 * bytes <= budget.available() && reservation.tryGrow(bytes))) {
          return ColumnarData.super.scan(wanted, bounds, check);
        }
      }
    }
    return ReadAhead.of(
        splits(bounds), split -> scan(split, wanted, check), threads, budget.limit() / 4);
  }

  /** Lets go of the columns that it keeps. It reads them again if they are wanted. */
  public void release() {
    cache.reclaim();
  }

  /**
   * All rows of one split in batches of bounded size, from memory if the columns are there. It
   * keeps nothing, and any number of threads may scan at once.
   */
  public BatchStream scan(Split split, List<Integer> wanted, Runnable check) {
    Map<Integer, Column> found = held(wanted);
    if (wanted.isEmpty() || !found.keySet().containsAll(wanted)) {
      return reader.scan(split, wanted, List.of(), check);
    }
    Batch all = new Batch((int) rowCount, wanted.stream().map(found::get).toList());
    return split.inBatches(
        SplitReader.BATCH_ROWS,
        check,
        (first, count) -> all.slice(first.intValue(), first.intValue() + count));
  }

  private Map<Integer, Column> held(List<Integer> wanted) {
    Map<Integer, Column> held = new HashMap<>();
    wanted.forEach(column -> held.computeIfAbsent(column, columns::get));
    return held;
  }

  /** Reads splits on all threads, and joins them. */
  private Batch assemble(List<Split> splits, List<Integer> wanted, Runnable check) {
    long rows = splits.stream().mapToLong(Split::rowCount).sum();
    if (rows > TableSummary.MAX_ROWS) {
      throw new HyperrectException(
          ErrorCode.LIMIT_EXCEEDED,
          "%s: the query needs %s rows at once, and the limit is %s"
              .formatted(root, rows, TableSummary.MAX_ROWS));
    } else if (wanted.isEmpty()) {
      return new Batch((int) rows, List.of());
    } else if (wanted.size() > 1 && summary.reader().isColumnar()) {
      return new Batch(
          (int) rows,
          threads.map(
              wanted.size(), i -> assemble(splits, List.of(wanted.get(i)), check).column(0)));
    }
    List<Batch> batches = new ArrayList<>();
    batches.add(
        new Batch(0, wanted.stream().map(i -> reader.fields().get(i).type().nulls(0)).toList()));
    threads
        .map(splits.size(), i -> scan(splits.get(i), wanted, check).drain())
        .forEach(batches::addAll);
    return Batch.concat(batches);
  }

  /** Planning must not read what the query may skip, so it extrapolates from a few splits. */
  private double countDistinct(int column) {
    if (columns.containsKey(column) || rowCount <= SAMPLED_ROWS) {
      return DistinctValues.estimate(read(List.of(column)).column(0));
    }
    int count = Math.min(SAMPLED_SPLITS, summary.splits().size());
    List<Column> parts = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Split split = summary.splits().get(i * summary.splits().size() / count);
      try (BatchStream batches = scan(split, List.of(column), () -> {})) {
        int rows = 0;
        for (Batch batch = batches.next(); batch != null; ) {
          parts.add(batch.column(0));
          rows += batch.rowCount();
          batch = rows < SAMPLED_ROWS / count ? batches.next() : null;
        }
      }
    }
    return DistinctValues.extrapolate(Column.concat(parts), rowCount);
  }

  private TableDescriptor describe() {
    List<Path> paths = files.stream().map(FileVersion::file).toList();
    List<String> names =
        paths.stream()
            .map(path -> root.relativize(path).toString().replace(File.separatorChar, '/'))
            .toList();
    String fingerprint = Fingerprint.of(names, paths);
    files.forEach(FileVersion::check);
    return new TableDescriptor(
        root.toAbsolutePath().normalize().toString(),
        names,
        summary.encodings(),
        options.toString(),
        summary.fields(),
        partitions,
        fingerprint);
  }
}
