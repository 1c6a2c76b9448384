package io.hyperrect.driver;

import com.google.common.base.Suppliers;
import com.google.common.primitives.Booleans;
import io.hyperrect.driver.internal.validate.HyperrectTypeFactory;
import io.hyperrect.driver.internal.validate.HyperrectTypeSystem;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBuilder;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.data.column.DoubleColumn;
import io.hyperrect.engine.data.column.Encoding;
import io.hyperrect.engine.data.column.IntColumn;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.format.DistinctValues;
import io.hyperrect.engine.format.table.ColumnType;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Wraps a host's arrays as columns, once it has checked what the engine relies on. */
final class HostData implements ColumnarData {
  private final HostColumns host;
  private final int rowCount;
  private final List<Supplier<Column>> columns = new ArrayList<>();
  private final Map<Integer, Double> distinctCounts = new ConcurrentHashMap<>();

  HostData(HostColumns host) {
    this.host = host;
    rowCount = host.rowCount();
    for (RelDataTypeField field :
        host.rowType(new HyperrectTypeFactory(HyperrectTypeSystem.INSTANCE)).getFieldList()) {
      columns.add(Suppliers.memoize(() -> checked(field, wrap(field))));
    }
  }

  @Override
  public RelDataType rowType(RelDataTypeFactory typeFactory) {
    return host.rowType(typeFactory);
  }

  @Override
  public long rowCount() {
    return rowCount;
  }

  @Override
  public double distinctCount(int column) {
    return distinctCounts.computeIfAbsent(
        column, key -> DistinctValues.estimate(columns.get(key).get()));
  }

  @Override
  public Batch read(List<Integer> wanted) {
    return new Batch(rowCount, wanted.stream().map(column -> columns.get(column).get()).toList());
  }

  private Column wrap(RelDataTypeField field) {
    int column = field.getIndex();
    RelDataType type = field.getType();
    boolean isScaledLong =
        SqlTypeUtil.isDecimal(type) && type.getPrecision() <= ColumnType.LONG_DIGITS;
    Encoding encoding = isScaledLong ? Encoding.DECIMAL : ColumnBuilder.encodingOf(type);
    boolean[] given = encoding == Encoding.OBJECT ? null : host.nulls(column);
    boolean[] nulls = given != null && Booleans.contains(sized(field, given), true) ? given : null;
    return switch (encoding) {
      case OBJECT -> ColumnBuilder.column(type, sized(field, host.objects(column)));
      case BOOLEAN, BYTE, SHORT, INT ->
          new IntColumn(encoding, cleared(sized(field, host.ints(column)), nulls), nulls);
      case LONG -> LongColumn.of(cleared(sized(field, host.longs(column)), nulls), nulls);
      case DECIMAL ->
          LongColumn.decimal(
              type.getScale(), cleared(sized(field, host.longs(column)), nulls), nulls);
      case DOUBLE -> new DoubleColumn(encoding, sized(field, host.doubles(column)), nulls);
      case FLOAT ->
          new DoubleColumn(
              encoding,
              Arrays.stream(sized(field, host.doubles(column)))
                  .map(value -> (float) value)
                  .toArray(),
              nulls);
    };
  }

  private static Column checked(RelDataTypeField field, Column column) {
    if (column.nulls() != null && !field.getType().isNullable()) {
      throw wrong(field, "has a NULL, but its type is NOT NULL");
    } else if (column instanceof IntColumn ints
        && column.encoding() == Encoding.BOOLEAN
        && Arrays.stream(ints.values()).anyMatch(value -> value >>> 1 != 0)) {
      throw wrong(field, "is a BOOLEAN, but has a value besides 0 and 1");
    }
    return column;
  }

  private <A> A sized(RelDataTypeField field, A array) {
    if (Array.getLength(array) != rowCount) {
      throw wrong(
          field,
          "has an array of %s elements for %s rows".formatted(Array.getLength(array), rowCount));
    }
    return array;
  }

  /** Kernels compute on the places of NULLs too, where a host may have left anything. */
  private static int[] cleared(int[] values, boolean @Nullable [] nulls) {
    return nulls == null
        ? values
        : IntStream.range(0, values.length).map(row -> nulls[row] ? 0 : values[row]).toArray();
  }

  private static long[] cleared(long[] values, boolean @Nullable [] nulls) {
    return nulls == null
        ? values
        : IntStream.range(0, values.length)
            .mapToLong(row -> nulls[row] ? 0 : values[row])
            .toArray();
  }

  private static HyperrectException wrong(RelDataTypeField field, String fault) {
    return new HyperrectException(
        ErrorCode.SOURCE_FAILED, "The host's column '" + field.getName() + "' " + fault);
  }
}
