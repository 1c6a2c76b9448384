package io.hyperrect.driver.internal.catalog;

import com.google.common.base.Suppliers;
import com.google.common.collect.MapMaker;
import io.hyperrect.driver.internal.physical.ColumnarTable;
import io.hyperrect.engine.data.column.Batch;
import io.hyperrect.engine.data.column.BatchStream;
import io.hyperrect.engine.data.column.Column;
import io.hyperrect.engine.data.column.ColumnBounds;
import io.hyperrect.engine.data.column.ColumnarData;
import io.hyperrect.engine.data.column.LongColumn;
import io.hyperrect.engine.data.time.Timestamps;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeName;

/** A file for a host's Calcite, whose timestamps are milliseconds and have no zone. */
final class MillisecondTable extends ColumnarTable {
  private static final int DIGITS = 3;

  private final Supplier<ColumnarData> data;

  MillisecondTable(FileTable file) {
    data =
        Suppliers.memoize(
            () -> {
              RelDataType row = file.getRowType(new JavaTypeFactoryImpl());
              List<Integer> times =
                  row.getFieldList().stream()
                      .filter(field -> Timestamps.isTimestamp(field.getType()))
                      .map(RelDataTypeField::getIndex)
                      .toList();
              return times.isEmpty()
                  ? file.data()
                  : new Cut(file.data(), times, new MapMaker().weakKeys().makeMap());
            });
  }

  @Override
  public ColumnarData data() {
    return data.get();
  }

  /** The file with some columns cut, each only once while the file keeps it. */
  private record Cut(ColumnarData file, List<Integer> times, Map<Column, Column> known)
      implements ColumnarData {
    @Override
    public RelDataType rowType(RelDataTypeFactory types) {
      RelDataTypeFactory.Builder row = types.builder();
      for (RelDataTypeField field : file.rowType(types).getFieldList()) {
        RelDataType type =
            times.contains(field.getIndex())
                ? types.createSqlType(SqlTypeName.TIMESTAMP, DIGITS)
                : field.getType();
        row.add(
            field.getName(), types.createTypeWithNullability(type, field.getType().isNullable()));
      }
      return row.build();
    }

    @Override
    public long rowCount() {
      return file.rowCount();
    }

    @Override
    public double distinctCount(int column) {
      return file.distinctCount(column);
    }

    @Override
    public Batch read(List<Integer> columns) {
      return cut(file.read(columns), columns);
    }

    @Override
    public BatchStream scan(List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
      return file.scan(columns, bounds.stream().map(this::inMicros).toList(), check)
          .map(batch -> cut(batch, columns));
    }

    private ColumnBounds inMicros(ColumnBounds bounds) {
      return times.contains(bounds.column())
          ? new ColumnBounds(
              bounds.column(),
              bounds.least() instanceof BigDecimal least ? least.movePointRight(DIGITS) : null,
              bounds.greatest() instanceof BigDecimal greatest
                  ? greatest.add(BigDecimal.ONE).movePointRight(DIGITS)
                  : null)
          : bounds;
    }

    private Batch cut(Batch batch, List<Integer> fields) {
      List<Column> columns = new ArrayList<>(batch.columns());
      for (int i = 0; i < columns.size(); i++) {
        if (times.contains(fields.get(i))) {
          columns.set(i, known.computeIfAbsent(columns.get(i), Cut::inMillis));
        }
      }
      return new Batch(batch.rowCount(), columns);
    }

    private static Column inMillis(Column column) {
      long[] micros = ((LongColumn) column).values();
      long[] millis = new long[micros.length];
      Arrays.setAll(millis, row -> Math.floorDiv(micros[row], Timestamps.MILLISECOND));
      return LongColumn.of(millis, column.nulls());
    }
  }

  @Override
  public boolean holdsMillis() {
    return true;
  }
}
