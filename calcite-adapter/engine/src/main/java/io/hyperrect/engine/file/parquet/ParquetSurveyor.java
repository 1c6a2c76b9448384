package io.hyperrect.engine.file.parquet;

import io.hyperrect.engine.file.table.ColumnType;
import io.hyperrect.engine.file.table.Field;
import io.hyperrect.engine.file.table.FileErrors;
import io.hyperrect.engine.file.table.FileOption;
import io.hyperrect.engine.file.table.FileOptions;
import io.hyperrect.engine.file.table.Names;
import io.hyperrect.engine.file.table.Piece;
import io.hyperrect.engine.file.table.Survey;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.HyperrectException;
import io.hyperrect.engine.runtime.Threads;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.apache.parquet.hadoop.metadata.BlockMetaData;

/** Makes one table of the footers of Parquet files, whose columns match by name. */
final class ParquetSurveyor {
  private final List<ParquetFile> files;
  private final FileOptions options;
  private final List<String> warnings = new ArrayList<>();

  ParquetSurveyor(
      List<Path> paths, FileOptions options, Threads threads, Cancellation cancellation) {
    this.options = options;
    this.files =
        threads.map(
            paths.size(),
            index -> {
              cancellation.check();
              return ParquetFile.open(paths.get(index));
            });
  }

  Survey survey() {
    ParquetFile first = files.get(0);
    for (ParquetFile file : files) {
      if (!file.columns().keySet().equals(first.columns().keySet())) {
        throw mismatch(file, "its columns are %s and not %s".formatted(keys(file), keys(first)));
      }
    }
    List<String> keys = keys(first);
    List<String> names = new ArrayList<>(options.list(FileOption.NAMES).orElse(List.of()));
    if (names.size() > keys.size()) {
      throw FileOption.NAMES.invalid(
          String.join(",", names), first.path() + " has only " + keys.size() + " columns");
    }
    names.addAll(keys.subList(names.size(), keys.size()));
    List<String> cleaned = Names.clean(names);
    options.checkTypesName(cleaned);
    List<Field> fields =
        IntStream.range(0, keys.size()).mapToObj(i -> field(cleaned.get(i), keys.get(i))).toList();
    return new Survey(
        new ParquetReader(files::get, fields),
        fields,
        pieces(),
        fields.stream().map(this::memoryBytes).toList(),
        List.of(),
        List.of(),
        Map.of(FileOption.FORMAT.key(), "parquet"),
        warnings);
  }

  private static List<String> keys(ParquetFile file) {
    return file.columns().values().stream().map(StoredColumn::name).toList();
  }

  private List<Piece> pieces() {
    List<Piece> pieces = new ArrayList<>();
    long rows = 0;
    for (int file = 0; file < files.size(); file++) {
      List<BlockMetaData> rowGroups = files.get(file).rowGroups();
      for (int index = 0; index < rowGroups.size(); index++) {
        BlockMetaData rowGroup = rowGroups.get(index);
        long count = rowGroup.getRowCount();
        if (count > 0) {
          pieces.add(
              new Piece(file, index, index + 1L, rows, count, ParquetFile.checksum(rowGroup)));
          rows += count;
        }
      }
    }
    return pieces;
  }

  private Field field(String name, String key) {
    boolean nullable = anyRowGroup(key, StoredColumn::mayHoldNull);
    Optional<ColumnType> demanded = options.type(name);
    if (demanded.isPresent() && demanded.get().equals(ColumnType.VARCHAR)) {
      return new Field(name, ColumnType.VARCHAR, nullable, "", key, ParquetReader.AS_TEXT);
    }
    ColumnType type = files.get(0).column(key).type();
    for (ParquetFile file : files) {
      ColumnType own = file.column(key).type();
      ColumnType before = type;
      type =
          before
              .commonType(own)
              .orElseThrow(
                  () ->
                      mismatch(
                          file,
                          "its column %s is %s and not %s; ?types=%1$s:varchar reads both as text"
                              .formatted(name, own, before)));
    }
    if (demanded.isPresent() && !demanded.get().commonType(type).equals(demanded)) {
      throw FileOption.TYPES.invalid(
          name + ":" + demanded.get(),
          "%s stores it as %s, which can only be widened or read as varchar"
              .formatted(files.get(0).path(), type));
    }
    return new Field(
        name, demanded.orElse(type), nullable, note(name, key, demanded.isPresent()), key, "");
  }

  private String note(String name, String key, boolean demanded) {
    StoredColumn column = files.get(0).column(key);
    String place = files.get(0).path() + ": column " + name;
    Optional<String> unsupported = column.unsupportedType();
    if (unsupported.isPresent()) {
      return "cannot be read, as its type is " + unsupported.get();
    } else if (column.flat().isEmpty()) {
      return "nested, as JSON text";
    } else if (column.flat().get().kind() == StoredType.Kind.BYTES) {
      return "bytes; types=" + name + ":varchar reads them as UTF-8";
    } else if (column.flat().get().ticksPerMilli() == 1) {
      return "";
    }
    if (!demanded && anyRowGroup(key, StoredColumn::showsFineTimes)) {
      warnings.add(
          "%s is cut to milliseconds, where SQL's times end; ?types=%s:varchar keeps every digit"
              .formatted(place, name));
    }
    return "cut to milliseconds";
  }

  private boolean anyRowGroup(String key, BiPredicate<StoredColumn, BlockMetaData> test) {
    return files.stream()
        .anyMatch(
            file -> file.rowGroups().stream().anyMatch(rows -> test.test(file.column(key), rows)));
  }

  private long memoryBytes(Field field) {
    long bytes = 0;
    for (ParquetFile file : files) {
      StoredColumn column = file.column(field.key());
      for (BlockMetaData rowGroup : file.rowGroups()) {
        bytes += column.memoryBytes(rowGroup, field.type());
      }
    }
    return bytes;
  }

  private HyperrectException mismatch(ParquetFile file, String reason) {
    return FileErrors.malformed(
        file.path(), "it cannot be in one table with " + files.get(0).path() + ", as " + reason);
  }
}
