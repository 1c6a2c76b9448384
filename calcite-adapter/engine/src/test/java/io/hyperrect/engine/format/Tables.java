package io.hyperrect.engine.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.time.Timestamps;
import io.hyperrect.engine.runtime.Cancellation;
import io.hyperrect.engine.runtime.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rel.type.RelDataTypeSystemImpl;
import org.apache.calcite.sql.type.SqlTypeFactoryImpl;
import org.apache.calcite.sql.type.SqlTypeName;

/** Opens files for tests, and spells out what they hold. */
public final class Tables {
  public static final Threads THREADS = new Threads(3);

  private static final RelDataTypeFactory TYPES =
      new SqlTypeFactoryImpl(
          new RelDataTypeSystemImpl() {
            @Override
            public int getMaxPrecision(SqlTypeName name) {
              return name == SqlTypeName.DECIMAL ? 38 : super.getMaxPrecision(name);
            }

            @Override
            public int getMaxScale(SqlTypeName name) {
              return name == SqlTypeName.DECIMAL ? 38 : super.getMaxScale(name);
            }
          });

  private Tables() {}

  /** Opens a table, and checks on the way that streaming it, here or elsewhere, gives the same. */
  public static FileData open(Object argument) {
    FileData kept = open(argument, Long.MAX_VALUE);
    FileData streamed = open(argument, 0);
    assertThat(streamed.descriptor()).isEqualTo(kept.descriptor());
    assertThat(streamed.warnings()).isEqualTo(kept.warnings());
    List<Integer> all = IntStream.range(0, names(kept).size()).boxed().toList();
    TableDescriptor descriptor = TableDescriptor.fromJson(kept.descriptor().toJson());
    SplitReader elsewhere = SplitReader.open(descriptor, Path.of(descriptor.root()));
    BatchStream splits =
        BatchStream.concat(
            kept.splits(List.of()), split -> elsewhere.scan(split, all, List.of(), () -> {}));
    assertSameRows(splits, kept.read(all));
    return kept;
  }

  public static FileData open(Object argument, long memoryLimit) {
    List<FileSource> sources = FileSource.discover(argument.toString());
    assertThat(sources).hasSize(1);
    return sources.get(0).open(THREADS, Cancellation.NEVER, memoryLimit);
  }

  /** Reads the batches to their end, and closes them. */
  public static void assertSameRows(BatchStream batches, Batch expected) {
    int first = 0;
    try (batches) {
      for (Batch batch = batches.next(); batch != null; batch = batches.next()) {
        Batch part = expected.slice(first, first + batch.rowCount());
        assertThat(batch.columns()).hasSameSizeAs(part.columns());
        for (int i = 0; i < part.columns().size(); i++) {
          assertThat(batch.column(i).encoding()).isEqualTo(part.column(i).encoding());
          assertThat(values(batch.column(i))).isEqualTo(values(part.column(i)));
        }
        first += batch.rowCount();
      }
    }
    assertThat(first).isEqualTo(expected.rowCount());
  }

  private static List<Object> values(Column column) {
    return IntStream.range(0, column.size()).mapToObj(column::get).toList();
  }

  public static Path write(Path file, String text) {
    return write(file, text.getBytes(UTF_8));
  }

  public static Path write(Path file, byte[] bytes) {
    try {
      Files.createDirectories(file.getParent());
      return Files.write(file, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A folder of the public data beside the project. The test is skipped where there is none. */
  public static Path shared(String folder) {
    Path path = Path.of(System.getProperty("hyperrect.root", "."), "..", "shared", "data", folder);
    assumeTrue(Files.isDirectory(path), "needs the public data in ../shared");
    return path;
  }

  public static List<String> names(FileData data) {
    return data.rowType(TYPES).getFieldNames();
  }

  public static List<String> types(FileData data) {
    return fields(data).stream()
        .map(field -> field.getType().toString().replaceAll("\\([36]\\)", ""))
        .toList();
  }

  public static List<RelDataTypeField> fields(FileData data) {
    return data.rowType(TYPES).getFieldList();
  }

  /** The values as text, with NULL as {@code <null>}. */
  public static List<String> column(FileData data, int index) {
    Column column = data.read(List.of(index)).column(0);
    SqlTypeName type = fields(data).get(index).getType().getSqlTypeName();
    return IntStream.range(0, column.size()).mapToObj(row -> spell(type, column.get(row))).toList();
  }

  public static List<String> column(FileData data, String name) {
    return column(data, names(data).indexOf(name));
  }

  /** For example {@code id INTEGER [1, 2]; name VARCHAR [a, <null>]}. */
  public static String show(FileData data) {
    return IntStream.range(0, names(data).size())
        .mapToObj(i -> names(data).get(i) + " " + types(data).get(i) + " " + column(data, i))
        .collect(Collectors.joining("; "));
  }

  private static String spell(SqlTypeName type, Object value) {
    if (value == null) {
      return "<null>";
    }
    return switch (type) {
      case DATE -> LocalDate.ofEpochDay((Integer) value).toString();
      case TIME -> LocalTime.ofNanoOfDay((Integer) value * 1_000_000L).toString();
      case TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE -> Timestamps.toLocal((Long) value).toString();
      case DECIMAL -> ((BigDecimal) value).toPlainString();
      default -> value.toString();
    };
  }
}
