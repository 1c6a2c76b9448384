package io.hyperrect.engine.format;

import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.format.infer.ColumnLoader;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.PartitionKey;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.sql.type.SqlTypeName;

/** The columns that have one value in each file, as {@code year=2024/part-0.parquet} has. */
final class Partitions {
  private static final String NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";

  private final List<Field> fields = new ArrayList<>();

  /** For each key, its value for each file. */
  private final List<Column> values = new ArrayList<>();

  Partitions(List<PartitionKey> keys) {
    for (PartitionKey key : keys) {
      ColumnType type = key.type();
      ColumnLoader column =
          type == null
              ? guess(key)
              : ColumnLoader.of(key.name(), key.values(), options(type), true);
      String origin = type == null ? "from the names of folders" : "from the table's log";
      fields.add(column.field(key.values().size()).noted(origin));
      values.add(column.values(Map.of(0L, key.values().size())));
    }
  }

  /** The keys in the folders below the root that the files themselves have no column for. */
  static List<PartitionKey> ofFolders(Path root, List<Path> files, List<Field> stored) {
    List<Map<String, String>> folders = files.stream().map(file -> pairs(root, file)).toList();
    Set<String> keys = new LinkedHashSet<>();
    folders.forEach(folder -> keys.addAll(folder.keySet()));
    stored.forEach(field -> keys.removeIf(field.name()::equalsIgnoreCase));
    return keys.stream()
        .map(
            key ->
                new PartitionKey(
                    key, null, folders.stream().map(pairs -> pairs.getOrDefault(key, "")).toList()))
        .toList();
  }

  private static ColumnLoader guess(PartitionKey key) {
    Column guessed =
        ColumnLoader.of(key.name(), key.values()).values(Map.of(0L, key.values().size()));
    String options = merges(key.values(), guessed) ? options(ColumnType.VARCHAR) : "";
    return ColumnLoader.of(key.name(), key.values(), options, false);
  }

  /** Text has no REAL, and a DOUBLE holds the same digits. */
  private static String options(ColumnType type) {
    return "types=" + (type.name() == SqlTypeName.REAL ? SqlTypeName.DOUBLE : type);
  }

  /** Whether two spellings, such as 1.10 and 1.1, have become one value. */
  private static boolean merges(List<String> texts, Column values) {
    Map<Object, String> spellings = new HashMap<>();
    for (int file = 0; file < texts.size(); file++) {
      Object value = values.get(file);
      String text = texts.get(file);
      if (value != null && !text.equals(spellings.computeIfAbsent(value, unused -> text))) {
        return true;
      }
    }
    return false;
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

  boolean mayMatch(int key, int file, ColumnBounds bounds) {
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
