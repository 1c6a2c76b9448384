package io.hyperrect.engine.data.column;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Collects the boxed values of Calcite's rows into a column. */
public final class ColumnBuilder {
  private static final Map<Class<?>, Encoding> JAVA_ENCODINGS =
      Map.of(
          Boolean.class, Encoding.BOOLEAN,
          Byte.class, Encoding.BYTE,
          Short.class, Encoding.SHORT,
          Integer.class, Encoding.INT,
          Long.class, Encoding.LONG,
          Float.class, Encoding.FLOAT,
          Double.class, Encoding.DOUBLE);

  private ColumnBuilder() {}

  /**
   * How values of a type are stored when they come from Calcite's rows. Decimals may stay objects,
   * since Calcite's values do not always have their type's scale.
   */
  public static Encoding encodingOf(RelDataType type) {
    if (type instanceof RelDataTypeFactoryImpl.JavaType java) {
      return JAVA_ENCODINGS.getOrDefault(Primitive.box(java.getJavaClass()), Encoding.OBJECT);
    }
    SqlTypeName name = type.getSqlTypeName();
    return switch (name) {
      case BOOLEAN -> Encoding.BOOLEAN;
      case TINYINT -> Encoding.BYTE;
      case SMALLINT -> Encoding.SHORT;
      case INTEGER, DATE, TIME, TIME_WITH_LOCAL_TIME_ZONE, TIME_TZ -> Encoding.INT;
      case INTERVAL_YEAR, INTERVAL_YEAR_MONTH, INTERVAL_MONTH -> Encoding.INT;
      case BIGINT, TIMESTAMP, TIMESTAMP_WITH_LOCAL_TIME_ZONE, TIMESTAMP_TZ -> Encoding.LONG;
      case REAL -> Encoding.FLOAT;
      case FLOAT, DOUBLE -> Encoding.DOUBLE;
      default -> SqlTypeName.DAY_INTERVAL_TYPES.contains(name) ? Encoding.LONG : Encoding.OBJECT;
    };
  }

  /** A batch without rows. */
  public static Batch empty(RelDataType rowType) {
    return batch(rowType, List.of());
  }

  /** The batch of some rows, each an array of the row type's length. */
  public static Batch batch(RelDataType rowType, List<@Nullable Object[]> rows) {
    List<Column> columns = new ArrayList<>();
    for (RelDataTypeField field : rowType.getFieldList()) {
      @Nullable Object[] values = new Object[rows.size()];
      for (int row = 0; row < values.length; row++) {
        values[row] = rows.get(row)[field.getIndex()];
      }
      columns.add(column(field.getType(), values));
    }
    return new Batch(rows.size(), columns);
  }

  /** The column of some values. It may keep the array. */
  public static Column column(RelDataType type, @Nullable Object[] values) {
    ObjectColumn boxed = new ObjectColumn(values);
    Encoding encoding = encodingOf(type);
    return switch (encoding) {
      case OBJECT, DECIMAL ->
          SqlTypeUtil.inCharFamily(type) && TextColumn.holdsText(boxed)
              ? TextColumn.of(boxed)
              : SqlTypeUtil.isDecimal(type) ? Numerics.pack(boxed) : boxed;
      case LONG -> LongColumn.of(longs(values), boxed.nulls());
      case FLOAT, DOUBLE -> new DoubleColumn(encoding, doubles(values, encoding), boxed.nulls());
      case BOOLEAN, BYTE, SHORT, INT -> new IntColumn(encoding, ints(values), boxed.nulls());
    };
  }

  /** The column with one more row, which is NULL. */
  public static Column withNullRow(Column column) {
    boolean[] nulls = {true};
    Column row;
    if (column instanceof IntColumn) {
      row = new IntColumn(column.encoding(), new int[1], nulls);
    } else if (column instanceof LongColumn longs) {
      row = longs.withValues(new long[1], nulls);
    } else if (column instanceof DoubleColumn) {
      row = new DoubleColumn(column.encoding(), new double[1], nulls);
    } else {
      row = new ObjectColumn(new Object[1]);
    }
    return Column.concat(List.of(column, row));
  }

  private static int[] ints(@Nullable Object[] values) {
    int[] ints = new int[values.length];
    for (int row = 0; row < ints.length; row++) {
      Object value = values[row];
      if (value instanceof Boolean truth) {
        ints[row] = truth ? 1 : 0;
      } else if (value != null) {
        ints[row] = ((Number) value).intValue();
      }
    }
    return ints;
  }

  private static long[] longs(@Nullable Object[] values) {
    long[] longs = new long[values.length];
    for (int row = 0; row < longs.length; row++) {
      Object value = values[row];
      longs[row] = value == null ? 0 : ((Number) value).longValue();
    }
    return longs;
  }

  private static double[] doubles(@Nullable Object[] values, Encoding encoding) {
    double[] doubles = new double[values.length];
    for (int row = 0; row < doubles.length; row++) {
      Number value = (Number) values[row];
      if (value != null) {
        doubles[row] = encoding == Encoding.FLOAT ? value.floatValue() : value.doubleValue();
      }
    }
    return doubles;
  }
}
