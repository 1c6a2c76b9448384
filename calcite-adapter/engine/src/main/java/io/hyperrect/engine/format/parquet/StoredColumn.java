package io.hyperrect.engine.format.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.TextEntries;
import io.hyperrect.engine.format.table.ColumnType;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation.UnknownLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.VariantLogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * A column of one Parquet file, and what the footer tells of it. A list, map or struct is one
 * column of JSON text, however many leaves it is stored in.
 *
 * @param firstLeaf the index of its first chunk in each row group
 */
record StoredColumn(String name, Type field, int firstLeaf) {
  /** Parquet orders text by its UTF-8 and Java by its UTF-16. They agree below this character. */
  private static final char FIRST_SURROGATE = '\ud800';

  private static final int OBJECT_BYTES = 44;

  MessageType schema() {
    return new MessageType("row", field);
  }

  /** How its values are stored, unless it is nested. */
  Optional<StoredType> flat() {
    return field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED)
        ? Optional.of(StoredType.of(field.asPrimitiveType()))
        : Optional.empty();
  }

  ColumnType type() {
    return flat().map(StoredType::type).orElse(ColumnType.VARCHAR);
  }

  /** The name of a type in it that cannot be read, if there is one. */
  Optional<String> unsupportedType() {
    if (field.getLogicalTypeAnnotation() instanceof VariantLogicalTypeAnnotation) {
      return Optional.of("VARIANT");
    }
    return schema().getColumns().stream()
        .map(ColumnDescriptor::getPrimitiveType)
        .filter(leaf -> StoredType.of(leaf).kind() == StoredType.Kind.UNSUPPORTED)
        .map(leaf -> String.valueOf(leaf.getLogicalTypeAnnotation()))
        .findFirst();
  }

  List<ColumnChunkMetaData> chunks(BlockMetaData rowGroup) {
    int leaves = field.isPrimitive() ? 1 : schema().getColumns().size();
    return rowGroup.getColumns().subList(firstLeaf, firstLeaf + leaves);
  }

  /** Whether the footer shows that it has no value there, so that its type means nothing. */
  boolean holdsOnlyNull(BlockMetaData rowGroup) {
    Statistics<?> statistics = statistics(rowGroup);
    return field.getLogicalTypeAnnotation() instanceof UnknownLogicalTypeAnnotation
        || rowGroup.getRowCount() == 0
        || (statistics != null && statistics.getNumNulls() == rowGroup.getRowCount());
  }

  boolean mayHoldNull(BlockMetaData rowGroup) {
    Statistics<?> statistics = statistics(rowGroup);
    return field.isRepetition(Type.Repetition.OPTIONAL)
        && (statistics == null || !statistics.isNumNullsSet() || statistics.getNumNulls() > 0);
  }

  /** Whether its least or greatest value is a time with digits that are cut off. */
  boolean showsFineTimes(BlockMetaData rowGroup) {
    Statistics<?> statistics = statistics(rowGroup);
    long ticks = flat().map(StoredType::ticksPerUnit).orElse(1L);
    return statistics != null
        && statistics.hasNonNullValue()
        && Stream.<Object>of(statistics.genericGetMin(), statistics.genericGetMax())
            .anyMatch(value -> value instanceof Long time && time % ticks != 0);
  }

  /** About how much memory its values take as a type. */
  long memoryBytes(BlockMetaData rowGroup, ColumnType as) {
    long rows = rowGroup.getRowCount();
    long bytes = rows * (as.memoryWidth() + (mayHoldNull(rowGroup) ? 1 : 0));
    if (as.name() == SqlTypeName.VARCHAR || as.name() == SqlTypeName.VARBINARY) {
      for (ColumnChunkMetaData chunk : chunks(rowGroup)) {
        long stored = chunk.getTotalUncompressedSize();
        boolean shared = field.isPrimitive() && chunk.hasDictionaryPage() && stored < 4 * rows;
        bytes +=
            stored
                + (shared
                    ? 0
                    : rows
                        * (as.name() == SqlTypeName.VARCHAR
                            ? TextEntries.ENTRY_BYTES
                            : OBJECT_BYTES));
      }
    }
    return bytes;
  }

  /** False only if no value of the row group, read as its own type, lies within the bounds. */
  boolean mayMatch(BlockMetaData rowGroup, ColumnBounds bounds) {
    Statistics<?> statistics = statistics(rowGroup);
    if (statistics == null) {
      return true;
    } else if (!statistics.hasNonNullValue()) {
      return !statistics.isNumNullsSet() || statistics.getNumNulls() < rowGroup.getRowCount();
    }
    StoredType stored = flat().orElseThrow();
    Object min = statistics.genericGetMin();
    Object max = statistics.genericGetMax();
    return switch (stored.kind()) {
      case SIGNED, UNSIGNED, BYTES_DECIMAL -> bounds.overlap(stored.exact(min), stored.exact(max));
      case FLOATING -> mayStartBelow(((Number) min).floatValue(), bounds);
      case TEXT -> compare(max, bounds.least()) >= 0 && compare(min, bounds.greatest()) <= 0;
      default -> true;
    };
  }

  /**
   * Writers leave NaN out of the greatest value, so only the least tells anything. It is lowered by
   * more than the limit can move when SQL rounds that to a REAL.
   */
  private static boolean mayStartBelow(float min, ColumnBounds bounds) {
    float lowered = Math.nextDown(Math.nextDown(min));
    return !Float.isFinite(lowered)
        || !(bounds.greatest() instanceof BigDecimal greatest)
        || new BigDecimal(lowered).compareTo(greatest) <= 0;
  }

  /** Compares bytes, as a writer may have cut a long value within a character. 0 if unknown. */
  private static int compare(Object stored, @Nullable Object limit) {
    return limit instanceof String text && text.chars().allMatch(c -> c < FIRST_SURROGATE)
        ? Arrays.compareUnsigned(((Binary) stored).getBytes(), text.getBytes(UTF_8))
        : 0;
  }

  private @Nullable Statistics<?> statistics(BlockMetaData rowGroup) {
    return flat().isPresent() ? rowGroup.getColumns().get(firstLeaf).getStatistics() : null;
  }
}
