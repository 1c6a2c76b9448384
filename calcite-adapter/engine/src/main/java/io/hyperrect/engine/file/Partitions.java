package io.hyperrect.engine.file;

import io.hyperrect.engine.column.Bounds;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.file.cell.ColumnLoader;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileOptions;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The columns that a table's folders spell, as in {@code year=2024/part-0.parquet}. */
final class Partitions {
  private static final String NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";

  private final List<Field> fields = new ArrayList<>();

  /** For each key, its value for each file. */
  private final List<Column> values = new ArrayList<>();

  /** Finds the keys below the root that the files themselves have no column for. */
  Partitions(Path root, List<Path> files, List<Field> stored) {
    List<Map<String, String>> folders = files.stream().map(file -> pairs(root, file)).toList();
    Set<String> keys = new LinkedHashSet<>();
    folders.forEach(folder -> keys.addAll(folder.keySet()));
    stored.forEach(field -> keys.removeIf(field.name()::equalsIgnoreCase));
    for (String key : keys) {
      ColumnLoader column =
          ColumnLoader.of(key, folders.stream().map(pairs -> pairs.getOrDefault(key, "")).toList());
      fields.add(column.field(files.size()).noted("from the names of folders"));
      values.add(column.values(Map.of(0L, files.size())));
    }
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

  List<Field> fields() {
    return fields;
  }

  boolean mayMatch(int key, int file, Bounds bounds) {
    Object value = values.get(key).get(file);
    if (value instanceof Integer || value instanceof Long) {
      value = BigDecimal.valueOf(((Number) value).longValue());
    }
    return value != null && bounds.overlap(value, value);
  }

  /** A key's value for one file, so many times. */
  Column repeat(int key, int file, int rowCount) {
    int[] rows = new int[rowCount];
    Arrays.fill(rows, file);
    return values.get(key).gather(rows, rowCount);
  }
}
