package io.hyperrect.engine.data.column;

import java.util.List;
import java.util.function.IntPredicate;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** A table that hands over its rows as columns, without boxing them. */
public interface ColumnarData {
  /** Names and SQL types. A column that holds no NULL is NOT NULL. */
  RelDataType rowType(RelDataTypeFactory typeFactory);

  long rowCount();

  /** About how many different values, NULL aside, a column has. */
  double distinctCount(int column);

  /** All rows of the given columns. The same column is the same object from call to call. */
  Batch read(List<Integer> columns);

  /**
   * The given columns of at least those rows that lie within all the bounds. The caller still has
   * to filter them.
   *
   * @param check is run now and then, and stops the reading by throwing
   */
  default Batch read(List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
    return read(columns);
  }

  /** The same rows a batch at a time, so that a table need not fit in memory. */
  default BatchStream scan(List<Integer> columns, List<ColumnBounds> bounds, Runnable check) {
    return BatchStream.of(List.of(read(columns, bounds, check)));
  }

  /** A row type in which the columns that hold no NULL are NOT NULL, where a type can say so. */
  static RelDataType narrowed(
      RelDataType declared, IntPredicate holdsNull, RelDataTypeFactory types) {
    RelDataTypeFactory.Builder rowType = types.builder();
    for (RelDataTypeField field : declared.getFieldList()) {
      RelDataType type = field.getType();
      boolean narrows =
          !holdsNull.test(field.getIndex()) && !type.isStruct() && !SqlTypeUtil.isNull(type);
      rowType.add(field.getName(), narrows ? types.createTypeWithNullability(type, false) : type);
    }
    return rowType.build();
  }
}
