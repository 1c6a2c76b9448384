package io.hyperrect.engine.file.parquet;

import com.google.common.primitives.Booleans;
import io.hyperrect.engine.column.Column;
import io.hyperrect.engine.column.DoubleColumn;
import io.hyperrect.engine.column.IntColumn;
import io.hyperrect.engine.column.LongColumn;
import io.hyperrect.engine.column.ObjectColumn;
import io.hyperrect.engine.file.table.ColumnType;
import java.util.function.IntFunction;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/** Decodes the next so many rows of a column that is not nested. Numbers are never boxed. */
final class FlatDecoder implements IntFunction<Column> {
  private final StoredType stored;
  private final ColumnType type;
  private final PrimitiveTypeName physical;
  private final boolean optional;
  private final ColumnReader reader;

  /** What the leaf made of the last value that went through it. */
  private Object converted = 0;

  /** Gives the stored type, or else text. */
  FlatDecoder(StoredColumn column, PageReadStore pages, boolean asText) {
    ColumnDescriptor descriptor = column.schema().getColumns().get(0);
    stored = column.flat().orElseThrow();
    type = asText ? ColumnType.VARCHAR : stored.type();
    physical = descriptor.getPrimitiveType().getPrimitiveTypeName();
    optional = descriptor.getMaxDefinitionLevel() > 0;
    Leaf leaf =
        new Leaf(
            descriptor.getPrimitiveType(),
            asText && stored.kind() != StoredType.Kind.TEXT ? stored::text : stored::value,
            value -> converted = value);
    if (pages.getPageReader(descriptor).getTotalValueCount() != pages.getRowCount()) {
      throw new IllegalStateException("it has another number of rows than its row group");
    }
    reader = new ColumnReaderImpl(descriptor, pages.getPageReader(descriptor), leaf, null);
  }

  @Override
  public Column apply(int rowCount) {
    // An empty column tells how the type is held.
    Column form = type.nulls(0);
    boolean[] nulls = new boolean[rowCount];
    if (form instanceof IntColumn) {
      int[] values = new int[rowCount];
      for (int row = 0; row < rowCount; row++, reader.consume()) {
        if (isPresent(nulls, row)) {
          values[row] = (int) nextLong();
        }
      }
      return new IntColumn(form.encoding(), values, ifAny(nulls));
    } else if (form instanceof LongColumn longs) {
      long[] values = new long[rowCount];
      for (int row = 0; row < rowCount; row++, reader.consume()) {
        if (isPresent(nulls, row)) {
          values[row] = nextLong();
        }
      }
      return longs.withValues(values, ifAny(nulls));
    } else if (form instanceof DoubleColumn) {
      double[] values = new double[rowCount];
      for (int row = 0; row < rowCount; row++, reader.consume()) {
        if (isPresent(nulls, row)) {
          values[row] = nextDouble();
        }
      }
      return new DoubleColumn(form.encoding(), values, ifAny(nulls));
    }
    @Nullable Object[] values = new Object[rowCount];
    for (int row = 0; row < rowCount; row++, reader.consume()) {
      if (isPresent(nulls, row)) {
        values[row] = nextObject();
      }
    }
    return new ObjectColumn(values);
  }

  private boolean isPresent(boolean[] nulls, int row) {
    nulls[row] = optional && reader.getCurrentDefinitionLevel() == 0;
    return !nulls[row];
  }

  private long nextLong() {
    return switch (physical) {
      case BOOLEAN -> reader.getBoolean() ? 1 : 0;
      case INT32 ->
          stored.kind() == StoredType.Kind.UNSIGNED
              ? Integer.toUnsignedLong(reader.getInteger())
              : reader.getInteger();
      case INT64 ->
          stored.ticksPerMilli() == 1
              ? reader.getLong()
              : Math.floorDiv(reader.getLong(), stored.ticksPerMilli());
      default -> ((Number) nextObject()).longValue();
    };
  }

  private double nextDouble() {
    return switch (physical) {
      case DOUBLE -> reader.getDouble();
      case FLOAT -> reader.getFloat();
      default -> ((Number) nextObject()).doubleValue();
    };
  }

  private Object nextObject() {
    reader.writeCurrentValueToConverter();
    return converted;
  }

  private static boolean @Nullable [] ifAny(boolean[] nulls) {
    return Booleans.contains(nulls, true) ? nulls : null;
  }
}
