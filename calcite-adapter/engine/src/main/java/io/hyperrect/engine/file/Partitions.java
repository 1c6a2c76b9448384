package io.hyperrect.engine.file;

import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.cell.ColumnLoader;
import io.hyperrect.engine.file.cell.LoadedColumn;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.TableReader;
import io.hyperrect.engine.runtime.Cancellation;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Adds to a table the columns that its folders spell, as in {@code year=2024/part-0.parquet}. */
final class Partitions implements TableReader {
  private static final String NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";

  private final TableReader files;
  private final int firstKey;
  private final List<Field> fields;

  /** For each key, its value in each segment. */
  private final List<Column> values = new ArrayList<>();

  private Partitions(TableReader files, Set<String> keys, List<Map<String, String>> folders) {
    this.files = files;
    this.fields = new ArrayList<>(files.fields());
    this.firstKey = fields.size();
    for (String key : keys) {
      LoadedColumn column =
          ColumnLoader.load(
              key, folders.stream().map(folder -> folder.getOrDefault(key, "")).toList());
      fields.add(
          new Field(
              key, column.field().type(), column.field().nullable(), "from the names of folders"));
      values.add(column.values());
    }
  }

  /** The table with a column for each key below the root that the files themselves lack. */
  static TableReader addTo(TableReader files, Path root) {
    List<Map<String, String>> folders =
        files.segments().stream().map(segment -> pairs(root, segment.file())).toList();
    Set<String> keys = new LinkedHashSet<>();
    folders.forEach(folder -> keys.addAll(folder.keySet()));
    if (!keys.isEmpty()) {
      files.fields().forEach(field -> keys.removeIf(field.name()::equalsIgnoreCase));
    }
    return keys.isEmpty() ? files : new Partitions(files, keys, folders);
  }

  private static Map<String, String> pairs(Path root, Path file) {
    Map<String, String> pairs = new LinkedHashMap<>();
    Path relative = root.relativize(file);
    for (int i = 0; i < relative.getNameCount() - 1; i++) {
      String folder = relative.getName(i).toString();
      int equals = folder.indexOf('=');
      if (equals > 0) {
        String value = FileOptions.unescape(folder.substring(equals + 1));
        pairs.put(folder.substring(0, equals), value.equals(NULL_VALUE) ? "" : value);
      }
    }
    return pairs;
  }

  @Override
  public List<Field> fields() {
    return fields;
  }

  @Override
  public List<Segment> segments() {
    return files.segments();
  }

  @Override
  public Map<String, String> options() {
    return files.options();
  }

  @Override
  public List<String> warnings() {
    return files.warnings();
  }

  @Override
  public boolean isLoaded() {
    return files.isLoaded();
  }

  @Override
  public boolean mayMatch(int segment, Bounds bounds) {
    if (bounds.column() < firstKey) {
      return files.mayMatch(segment, bounds);
    }
    Object value = values.get(bounds.column() - firstKey).get(segment);
    if (value instanceof Integer || value instanceof Long) {
      value = BigDecimal.valueOf(((Number) value).longValue());
    }
    return value != null && bounds.overlap(value, value);
  }

  @Override
  public Column read(int column, List<Integer> segments, Cancellation cancellation) {
    if (column < firstKey) {
      return files.read(column, segments, cancellation);
    }
    int[] rows =
        segments.stream()
            .flatMapToInt(
                segment ->
                    IntStream.range(0, segments().get(segment).rowCount()).map(row -> segment))
            .toArray();
    return values.get(column - firstKey).gather(rows, rows.length);
  }
}
