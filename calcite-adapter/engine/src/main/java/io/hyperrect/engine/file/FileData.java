package io.hyperrect.engine.file;

import io.hyperrect.engine.column.Batch;
import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.ColumnarData;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;

/**
 * A table of files, as they were when it was opened. It keeps each column that it has read whole.
 */
public final class FileData implements ColumnarData {
  /** How many rows are read only to count a column's different values. */
  private static final int SAMPLED_ROWS = 100_000;

  private final TableReader reader;
  private final Threads threads;
  private final List<Field> fields;
  private final int rowCount;
  private final List<Integer> allSegments;
  private final Map<Integer, Column> columns = new ConcurrentHashMap<>();
  private final Map<Integer, Double> distinctCounts = new ConcurrentHashMap<>();

  FileData(TableReader reader, Threads threads) {
    this.reader = reader;
    this.threads = threads;
    this.fields = reader.fields();
    this.rowCount = TableReader.rowCount(reader.segments());
    this.allSegments = IntStream.range(0, reader.segments().size()).boxed().toList();
  }

  /** What was detected about the files, as the options that would set it. */
  public Map<String, String> options() {
    return Collections.unmodifiableMap(reader.options());
  }

  /** What was guessed about a column, beyond its type. It is often empty. */
  public String note(int column) {
    return fields.get(column).note();
  }

  /** The guesses that the user should hear of unasked, such as lines that were left out. */
  public List<String> warnings() {
    return List.copyOf(reader.warnings());
  }

  @Override
  public RelDataType rowType(RelDataTypeFactory typeFactory) {
    RelDataTypeFactory.Builder row = typeFactory.builder();
    for (Field field : fields) {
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

  @Override
  public Batch read(List<Integer> wanted, List<Bounds> bounds, Runnable check) {
    if (!reader.isLoaded()) {
      List<Integer> segments =
          allSegments.stream()
              .filter(segment -> bounds.stream().allMatch(bound -> reader.mayMatch(segment, bound)))
              .toList();
      if (segments.size() < allSegments.size() && !columns.keySet().containsAll(wanted)) {
        return new Batch(
            TableReader.rowCount(segments.stream().map(reader.segments()::get).toList()),
            threads.map(wanted.size(), i -> reader.read(wanted.get(i), segments, check::run)));
      }
      threads.forEach(wanted.size(), i -> whole(wanted.get(i), check::run));
    }
    return new Batch(rowCount, wanted.stream().map(column -> whole(column, check::run)).toList());
  }

  /** No lock is held while reading, so that one query's cancellation never waits for another. */
  private Column whole(int column, Cancellation cancellation) {
    Column known = columns.get(column);
    if (known != null) {
      return known;
    }
    Column read = reader.read(column, allSegments, cancellation);
    return columns.computeIfAbsent(column, unused -> read);
  }

  /** Planning must not read what the query may skip, so it extrapolates from the first segments. */
  private double countDistinct(int column) {
    List<Integer> sampled = new ArrayList<>();
    for (long rows = 0; rows < SAMPLED_ROWS && sampled.size() < allSegments.size(); ) {
      rows += reader.segments().get(sampled.size()).rowCount();
      sampled.add(sampled.size());
    }
    if (reader.isLoaded() || columns.containsKey(column) || sampled.equals(allSegments)) {
      return DistinctValues.estimate(whole(column, Cancellation.NEVER));
    }
    Column sample = reader.read(column, sampled, Cancellation.NEVER);
    double distinct = DistinctValues.estimate(sample);
    // A sample of different values suggests a key, and one of repeats that all have been seen.
    double share = distinct / sample.size();
    return distinct + share * share * (rowCount - sample.size());
  }
}
