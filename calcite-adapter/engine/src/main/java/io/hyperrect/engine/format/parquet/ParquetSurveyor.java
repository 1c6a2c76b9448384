package io.hyperrect.engine.format.parquet;

import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.format.table.Field;
import io.hyperrect.engine.format.table.FileErrors;
import io.hyperrect.engine.format.table.FileOption;
import io.hyperrect.engine.format.table.FileOptions;
import io.hyperrect.engine.format.table.JsonShape;
import io.hyperrect.engine.format.table.Names;
import io.hyperrect.engine.format.table.Split;
import io.hyperrect.engine.format.table.TableSummary;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.schema.Type;

/** Makes one table of the footers of Parquet files, whose columns match by name. */
final class ParquetSurveyor {
  /** A column of one file. */
  private record Part(ParquetFile file, StoredColumn column) {
    boolean any(BiPredicate<StoredColumn, BlockMetaData> test) {
      return file.rowGroups().stream().anyMatch(rowGroup -> test.test(column, rowGroup));
    }

    boolean hasValues() {
      return any((stored, rowGroup) -> !stored.holdsOnlyNull(rowGroup));
    }
  }

  /** What messages call the table. */
  private final Path table;

  private final List<ParquetFile> files;
  private final FileOptions options;
  private final List<String> warnings = new ArrayList<>();

  ParquetSurveyor(
      Path table,
      List<Path> paths,
      FileOptions options,
      Threads threads,
      Cancellation cancellation) {
    this.table = table;
    this.options = options;
    this.files =
        threads.map(
            paths.size(),
            index -> {
              cancellation.check();
              return ParquetFile.open(paths.get(index));
            });
  }

  TableSummary survey() {
    ParquetFile first = files.get(0);
    for (ParquetFile file : files) {
      if (!file.columns().keySet().equals(first.columns().keySet())) {
        throw mismatch(file, "its columns are %s and not %s".formatted(keys(file), keys(first)));
      }
    }
    return survey(
        first.columns().values().stream()
            .map(column -> new Field(column.name(), column.type(), true, "", column.name(), ""))
            .toList());
  }

  /** Of the columns it takes the names and keys, and the types of those that no file has. */
  TableSummary survey(List<Field> columns) {
    List<String> keys = columns.stream().map(Field::name).toList();
    List<String> names = new ArrayList<>(options.list(FileOption.NAMES).orElse(List.of()));
    if (names.size() > keys.size()) {
      throw FileOption.NAMES.invalid(
          String.join(",", names), table + " has only " + keys.size() + " columns");
    }
    names.addAll(keys.subList(names.size(), keys.size()));
    List<String> cleaned = Names.clean(names);
    options.checkTypesName(cleaned);
    List<Field> fields =
        IntStream.range(0, keys.size())
            .mapToObj(i -> field(columns.get(i).named(cleaned.get(i))))
            .toList();
    return new TableSummary(
        new ParquetReader(files::get, fields),
        fields,
        splits(),
        fields.stream().map(this::memoryBytes).toList(),
        List.of(),
        shapes(fields),
        List.of(),
        Map.of(FileOption.FORMAT.key(), "parquet"),
        warnings);
  }

  private Map<Integer, JsonShape> shapes(List<Field> fields) {
    Map<Integer, JsonShape> shapes = new HashMap<>();
    for (int index = 0; index < fields.size(); index++) {
      for (Part part : parts(fields.get(index).key())) {
        Type stored = part.column().field();
        if (part.column().flat().isEmpty() || NestedDecoder.isJson(stored)) {
          NestedDecoder.addShape(stored, shapes.computeIfAbsent(index, unused -> new JsonShape()));
        }
      }
    }
    return shapes;
  }

  private static List<String> keys(ParquetFile file) {
    return file.columns().values().stream().map(StoredColumn::name).toList();
  }

  private List<Split> splits() {
    List<Split> splits = new ArrayList<>();
    long rows = 0;
    for (int file = 0; file < files.size(); file++) {
      List<BlockMetaData> rowGroups = files.get(file).rowGroups();
      for (int index = 0; index < rowGroups.size(); index++) {
        BlockMetaData rowGroup = rowGroups.get(index);
        long count = rowGroup.getRowCount();
        if (count > 0) {
          splits.add(
              new Split(file, index, index + 1L, rows, count, ParquetFile.checksum(rowGroup)));
          rows += count;
        }
      }
    }
    return splits;
  }

  private Field field(Field declared) {
    String name = declared.name();
    String key = declared.key();
    List<Part> parts = parts(key);
    boolean nullable =
        parts.size() < files.size()
            || parts.stream().anyMatch(part -> part.any(StoredColumn::mayHoldNull));
    Optional<ColumnType> demanded = options.type(name);
    if (demanded.isPresent() && demanded.get().equals(ColumnType.VARCHAR)) {
      return new Field(name, ColumnType.VARCHAR, nullable, "", key, ParquetReader.AS_TEXT);
    }
    ColumnType type = parts.isEmpty() ? declared.type() : commonType(name, parts);
    if (demanded.isPresent() && !demanded.get().commonType(type).equals(demanded)) {
      throw FileOption.TYPES.invalid(
          name + ":" + demanded.get(),
          "%s stores it as %s, which can only be widened or read as varchar"
              .formatted(table, type));
    }
    String note = parts.isEmpty() ? "" : note(name, parts, demanded.isPresent());
    return new Field(name, demanded.orElse(type), nullable, note, key, "");
  }

  /** The column in each file that has it, first those where it is more than NULL. */
  private List<Part> parts(String key) {
    return files.stream()
        .flatMap(file -> file.column(key).map(column -> new Part(file, column)).stream())
        .sorted(Comparator.comparing(part -> !part.hasValues()))
        .toList();
  }

  /** A writer that saw only NULL had to make up a type, so that one need not fit. */
  private ColumnType commonType(String name, List<Part> parts) {
    ColumnType type = parts.get(0).column().type();
    for (Part part : parts) {
      Optional<ColumnType> common = type.commonType(part.column().type());
      if (common.isEmpty() && part.hasValues()) {
        throw mismatch(
            part.file(),
            "its column %s is %s and not %s; ?types=%1$s:varchar reads both as text"
                .formatted(name, part.column().type(), type));
      }
      type = common.orElse(type);
    }
    return type;
  }

  private String note(String name, List<Part> parts, boolean demanded) {
    StoredColumn column = parts.get(0).column();
    String place = table + ": column " + name;
    Optional<String> unsupported = column.unsupportedType();
    if (unsupported.isPresent()) {
      return "cannot be read, as its type is " + unsupported.get();
    } else if (column.flat().isEmpty()) {
      return "nested, as JSON text";
    } else if (column.flat().get().kind() == StoredType.Kind.BYTES) {
      return "bytes; types=" + name + ":varchar reads them as UTF-8";
    } else if (parts.stream()
        .allMatch(part -> part.column().flat().map(StoredType::ticksPerUnit).orElse(1L) == 1)) {
      return "";
    }
    // A footer cannot show that no timestamp has nanoseconds.
    boolean timestamp = column.type().isTimestamp();
    String unit = timestamp ? "microseconds" : "milliseconds";
    if (timestamp
        || (!demanded && parts.stream().anyMatch(part -> part.any(StoredColumn::showsFineTimes)))) {
      warnings.add(
          "%s is cut to %s, where its type ends; ?types=%s:varchar keeps every digit"
              .formatted(place, unit, name));
    }
    return "cut to " + unit;
  }

  private long memoryBytes(Field field) {
    long bytes = 0;
    for (ParquetFile file : files) {
      Optional<StoredColumn> column = file.column(field.key());
      for (BlockMetaData rowGroup : file.rowGroups()) {
        bytes +=
            column
                .map(stored -> stored.memoryBytes(rowGroup, field.type()))
                .orElse(rowGroup.getRowCount() * (field.type().memoryWidth() + 1));
      }
    }
    return bytes;
  }

  private HyperrectException mismatch(ParquetFile file, String reason) {
    return FileErrors.malformed(
        file.path(), "it cannot be in one table with " + table + ", as " + reason);
  }
}
