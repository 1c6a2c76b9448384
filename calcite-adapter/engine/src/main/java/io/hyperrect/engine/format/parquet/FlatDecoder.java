package io.hyperrect.engine.format.parquet;

import com.google.common.primitives.Booleans;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.column.ObjectColumn;
import io.hyperrect.engine.data.column.TextColumn;
import io.hyperrect.engine.format.table.ColumnType;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.jspecify.annotations.Nullable;

/** Decodes the next so many rows of a column that is not nested, converting each value. */
final class FlatDecoder implements IntFunction<Column> {
  private final ColumnType type;
  private final boolean optional;
  private final ColumnReader reader;

  /** What the leaf made of the last value that went through it. */
  private Object converted = 0;

  private FlatDecoder(
      ColumnDescriptor descriptor,
      PageReader pages,
      ColumnType type,
      UnaryOperator<Object> convert) {
    this.type = type;
    optional = descriptor.getMaxDefinitionLevel() > 0;
    Leaf leaf = new Leaf(descriptor.getPrimitiveType(), convert, value -> converted = value);
    reader = new ColumnReaderImpl(descriptor, pages, leaf, null);
  }

  /** The quickest decoder that gives the stored type, or else text. */
  static IntFunction<Column> of(StoredColumn column, PageReadStore store, boolean asText)
      throws IOException {
    ColumnDescriptor descriptor = column.schema().getColumns().get(0);
    StoredType stored = column.flat().orElseThrow();
    PrimitiveTypeName physical = descriptor.getPrimitiveType().getPrimitiveTypeName();
    PageReader pages = store.getPageReader(descriptor);
    if (pages.getTotalValueCount() != store.getRowCount()) {
      throw new IllegalStateException("it has another number of rows than its row group");
    }
    if (stored.kind() == StoredType.Kind.TEXT && physical == PrimitiveTypeName.BINARY) {
      return new TextDecoder(new PageCursor(descriptor, pages));
    } else if (asText) {
      return new FlatDecoder(descriptor, pages, ColumnType.VARCHAR, stored::text);
    } else if (stored.kind() == StoredType.Kind.BYTES_DECIMAL
        && physical == PrimitiveTypeName.FIXED_LEN_BYTE_ARRAY
        && stored.type().nulls(0) instanceof LongColumn form) {
      return new DecimalDecoder(
          form, descriptor.getPrimitiveType().getTypeLength(), new PageCursor(descriptor, pages));
    } else if (NumberDecoder.reads(stored)) {
      return new NumberDecoder(stored, physical, new PageCursor(descriptor, pages));
    }
    return new FlatDecoder(descriptor, pages, stored.type(), stored::value);
  }

  @Override
  public Column apply(int rowCount) {
    // An empty column tells how the type is held.
    Column form = type.nulls(0);
    boolean[] nulls = new boolean[rowCount];
    if (form instanceof IntColumn) {
      int[] values = new int[rowCount];
      Arrays.setAll(values, row -> nextNumber(nulls, row).intValue());
      return new IntColumn(form.encoding(), values, ifAny(nulls));
    } else if (form instanceof LongColumn longs) {
      long[] values = new long[rowCount];
      Arrays.setAll(values, row -> nextNumber(nulls, row).longValue());
      return longs.withValues(values, ifAny(nulls));
    } else if (form instanceof DoubleColumn) {
      double[] values = new double[rowCount];
      Arrays.setAll(values, row -> nextNumber(nulls, row).doubleValue());
      return new DoubleColumn(form.encoding(), values, ifAny(nulls));
    }
    @Nullable Object[] values = new Object[rowCount];
    for (int row = 0; row < rowCount; row++) {
      values[row] = next();
    }
    Column boxed = new ObjectColumn(values);
    return form instanceof TextColumn ? TextColumn.of(boxed) : boxed;
  }

  private Number nextNumber(boolean[] nulls, int row) {
    Object value = next();
    nulls[row] = value == null;
    return value == null ? 0 : (Number) value;
  }

  private @Nullable Object next() {
    boolean present = !optional || reader.getCurrentDefinitionLevel() > 0;
    if (present) {
      reader.writeCurrentValueToConverter();
    }
    reader.consume();
    return present ? converted : null;
  }

  private static boolean @Nullable [] ifAny(boolean[] nulls) {
    return Booleans.contains(nulls, true) ? nulls : null;
  }
}
